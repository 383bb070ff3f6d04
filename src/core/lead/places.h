// A pair's clusters in all bands, each with its direction and the frequencies of its lead.
#ifndef MSGRANGER_CORE_LEAD_PLACES_H_
#define MSGRANGER_CORE_LEAD_PLACES_H_

#include <vector>

#include "core/inference/clusters.h"
#include "core/lead/parts.h"

namespace msgranger {

// What resampling found in one band. Its times are the blocks of the band's finest scale.
struct BandTest {
  ResampledTest resampled;  // two-sided
  std::vector<Tail> tails;  // for each time scale; if empty, they are estimated
  Matrix net;               // times x scales: the size of the lead, which is positive if x leads
};

struct LeadPlace {
  int sign;               // positive if x leads
  Index peak, low, high;  // narrow bands: where the lead is largest, and is half of that or more
  double net;             // its mean size in the cluster's own band
  bool broad;
};

struct PairLeads {
  ScoredClusters scored;          // its times are samples, and `statistic` is left empty
  std::vector<LeadPlace> places;  // one for each cluster
};

// Leaves out a cluster if more than the share `most` of a scheme's resamples do better.
PairLeads place_leads(const std::vector<LeadBand>& bands, const std::vector<BandTest>& tests,
                      double most);

// One value for each block, repeated for each of its times.
Vector spread_blocks(const Array& values, const Blocks& blocks);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LEAD_PLACES_H_
