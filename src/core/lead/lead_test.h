// The tests of one recording: which channel of a pair leads, and whether there is any lag at all.
#ifndef MSGRANGER_CORE_LEAD_LEAD_TEST_H_
#define MSGRANGER_CORE_LEAD_LEAD_TEST_H_

#include <vector>

#include "core/inference/flips.h"
#include "core/lead/places.h"

namespace msgranger {

// With too few trials to flip, `depth` is positive, and each block of time is flipped in 3^depth
// pieces. The signs then have 3^(depth + 1) columns for each trial, one for each piece of three
// neighbouring blocks; and the `depth` finest time scales are not tested.
struct LeadFlips {
  Flips flips;
  Index depth;
};

// The first scheme flips the odd parts, and asks whether there is a lag. The second flips the even
// parts, and asks whether its direction could be noise. `threshold` is for the squared statistic.
std::vector<BandTest> test_lead(const WhitePair& pair, const std::vector<LeadBand>& bands,
                                double threshold, const LeadFlips& scheme, const Poll& poll);

// Each flip's largest score for any odd part, whatever its direction.
Vector test_lag(const WhitePair& pair, const std::vector<LeadBand>& bands, const LeadFlips& scheme,
                const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LEAD_LEAD_TEST_H_
