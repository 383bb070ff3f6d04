// Two halves of a recording whose errors are independent, so that their product has no bias.
//
// Each half loses its own mean over trials and its own fit of the nuisance. The halves are the odd
// and the even folds. Three trials that lose their mean leave two contrasts, which are the halves.
// Two trials, or the mean response to a repeated stimulus, leave one series, which is cut in time.
#ifndef MSGRANGER_CORE_CONTRAST_HALVES_H_
#define MSGRANGER_CORE_CONTRAST_HALVES_H_

#include <functional>

#include "core/contrast/contrasts.h"

namespace msgranger {

using UsedFolds = std::function<bool(int)>;

// `residuals` takes the nuisance out of some folds of an equation, and `multiply` gives the
// products.
Matrix halved_products(
    const FoldedEquation& link,
    const std::function<ResidualEquation(const FoldedEquation&, const UsedFolds&)>& residuals,
    const std::function<Matrix(const ResidualEquation&, const ResidualEquation&)>& multiply);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_CONTRAST_HALVES_H_
