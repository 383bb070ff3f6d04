// What the hyperparameters of the state equation lose because the path is not seen.
#ifndef MSGRANGER_CORE_MODEL_MISSING_INFORMATION_H_
#define MSGRANGER_CORE_MODEL_MISSING_INFORMATION_H_

#include <vector>

#include "core/model/smoother.h"
#include "core/types.h"

namespace msgranger {

// For each coefficient, the posterior covariance of its complete-data scores in the mean of a_i,
// the log variance of a_i and log tau. Each coefficient's path is taken as a Markov chain with the
// posterior's moments, which is exact when the coefficients are independent.
std::vector<Eigen::Matrix3d> missing_information(const PathPosterior& path, const Array& taus,
                                                 const Array& mean, const Array& variance);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_MISSING_INFORMATION_H_
