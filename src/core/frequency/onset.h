// A time by which an effect has begun.
//
// The scores are smoothed over the past alone, so until the effect begins the statistic has seen
// only null data. It then passes the resamples' critical value for its maximum with a probability
// of at most the level.
#ifndef MSGRANGER_CORE_FREQUENCY_ONSET_H_
#define MSGRANGER_CORE_FREQUENCY_ONSET_H_

#include <vector>

#include "core/frequency/block_resampler.h"
#include "core/frequency/effects.h"

namespace msgranger {

// For each effect the first time, from its start on, by which the statistic has passed; or NaN.
Array onset_bounds(const Innovations& innovations, const Search& search,
                   const std::vector<Effect>& effects, const Resamples& resamples, double level,
                   const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_ONSET_H_
