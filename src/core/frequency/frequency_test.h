// The cluster test of a link over time and frequency.
//
// A frequency's terms notice delays of up to about a cycle. Longer ones get copies of the terms, a
// cycle apart, and the statistic is that of the best copy less a penalty for the search.
#ifndef MSGRANGER_CORE_FREQUENCY_FREQUENCY_TEST_H_
#define MSGRANGER_CORE_FREQUENCY_FREQUENCY_TEST_H_

#include <vector>

#include "core/frequency/block_resampler.h"
#include "core/frequency/innovations.h"

namespace msgranger {

struct FrequencyPlan {
  std::vector<int> tested;  // places on the grid, rising
  double threshold;         // which forms the clusters
  Index step;               // the times in a block of the strength
};

struct FrequencyTest {
  ScoredClusters scored;  // a cluster's `band` is its place in `tested`
  Matrix strength;        // blocks x frequencies: Granger causality in nats; NaN without data
};

FrequencyTest test_frequencies(const Innovations& innovations, const Search& search,
                               const FrequencyPlan& plan, const Resamples& resamples,
                               const Poll& poll);

// The delays of a frequency's copies, from zero on.
std::vector<Index> copy_delays(double frequency, Index reach);

// What a statistic loses if it is that of one of several delayed copies.
double delay_penalty(std::size_t copies);

// Geweke's measure, from the share of the target's residual power that the source explains.
double to_nats(double share);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_FREQUENCY_TEST_H_
