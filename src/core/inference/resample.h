// The cluster test on surrogate residuals, for when there are too few trials to flip.
#ifndef MSGRANGER_CORE_INFERENCE_RESAMPLE_H_
#define MSGRANGER_CORE_INFERENCE_RESAMPLE_H_

#include <vector>

#include "core/inference/clusters.h"
#include "core/inference/scan.h"
#include "core/inference/surrogates.h"
#include "core/parallel.h"

namespace msgranger {

// The design stays as it is, so one factorisation serves all surrogates. The first scheme sets the
// statistic's scale at each time for all of them, so that they judge the same clusters.
ResampledTest resample_residuals(const Link& link, const TestPlan& plan,
                                 const std::vector<Surrogates>& schemes, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_RESAMPLE_H_
