// The test of a gain: whether the coupling that is there on average grows or shrinks with a term.
//
// The average coupling tells the lags and the times, so a gain needs far less data than a change of
// any shape. Most changes are gains, and so a regression makes both tests in one family.
#ifndef MSGRANGER_CORE_INFERENCE_GAIN_H_
#define MSGRANGER_CORE_INFERENCE_GAIN_H_

#include "core/inference/clusters.h"
#include "core/inference/scan.h"

namespace msgranger {

// Which of a plan's time scales is the median. The average coupling is estimated at that one.
Index middle_scale(const TestPlan& plan);

// Joins the gain's clusters, which are of one band, to those of `band` in the general test.
void add_gain(ScoredClusters& general, const ScoredClusters& gain, Index band);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_GAIN_H_
