// Variational Bayes from a deterministic start to convergence.
#ifndef MSGRANGER_CORE_MODEL_FIT_H_
#define MSGRANGER_CORE_MODEL_FIT_H_

#include <functional>
#include <optional>
#include <vector>

#include "core/model/model.h"

namespace msgranger {

struct FitControl {
  bool accelerated;
  double tolerance;  // in nats if accelerated, or else relative to the bound
  int max_passes;
};

struct Fit {
  Factors factors;
  Matrix mean;                // k x n
  Matrix variance;            // k x n
  std::vector<double> trace;  // the bound of the estimate in hand after each smoother pass
  double remaining = 0;       // an estimate of the nats left to gain
  bool converged = false;
};

Fit fit_model(Model& model, const std::optional<Factors>& start, const FitControl& control);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_FIT_H_
