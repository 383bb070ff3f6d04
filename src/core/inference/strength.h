// How strong a link is, whatever the signs of its coefficients and the number of trials.
#ifndef MSGRANGER_CORE_INFERENCE_STRENGTH_H_
#define MSGRANGER_CORE_INFERENCE_STRENGTH_H_

#include <vector>

#include "core/inference/contrasts.h"

namespace msgranger {

// Recordings x (n tests): the squared size of each band's smoothed coefficients, as the variance
// that they alone explain, relative to the noise. The source's power and the noise are averaged
// over times and recordings. It is the product of the paths of the odd and the even folds, so their
// errors add no bias, and without coupling it is as likely negative as positive.
//
// Smoothing by each time's information is the most precise, but blurs a changing coupling
// differently in recordings whose power differs over time. Tests of a difference need `alike`,
// which also takes the power and the noise from a typical time, so that a burst of either changes
// nothing.
Matrix link_strengths(const std::vector<FoldedEquation>& recordings, const TestPlan& plan,
                      bool alike);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_STRENGTH_H_
