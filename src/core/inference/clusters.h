// Cluster masses, and their correction over bands and time scales.
#ifndef MSGRANGER_CORE_INFERENCE_CLUSTERS_H_
#define MSGRANGER_CORE_INFERENCE_CLUSTERS_H_

#include <vector>

#include "core/types.h"

namespace msgranger {

// A cluster is a run of times at which a statistic is above its threshold; its mass is the sum of
// the excess.
double largest_mass(const Vector& statistic, double threshold);

// What resampling found for one link. Test s * bands + b is band b at time scale s.
struct ResampledTest {
  Matrix observed;   // n x tests
  Array thresholds;  // one for each band
  // For each scheme, resamples x tests: the largest mass. The observed data are one resample.
  std::vector<Matrix> null_masses;
};

// A score is a mass on a scale that all tests share, so that their largest can stand for a family.
struct Cluster {
  Index band;
  Index scale;
  Index start;
  Index end;  // the last time inside
  double mass;
  Array scores;  // one for each scheme

  Index size() const { return end - start + 1; }
};

struct ScoredClusters {
  // No two of a band overlap: where time scales compete, the higher score stays.
  std::vector<Cluster> clusters;
  Matrix statistic;                 // n x bands: inside a cluster, at its time scale; else zero
  std::vector<Vector> null_scores;  // for each scheme, each resample's largest score
};

// Where the upper tail of a test's largest mass begins, and its mean excess from there on.
struct Tail {
  double origin;
  double unit;

  double score(double mass) const { return (mass - origin) / unit; }
};

// The tails are estimated from the resamples, unless one is given for each test.
ScoredClusters score_clusters(const ResampledTest& resampled, const std::vector<Tail>& given = {});

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_CLUSTERS_H_
