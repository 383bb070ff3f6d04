// The free energy of the whole model, with the coefficient path optimised out.
#ifndef MSGRANGER_CORE_MODEL_MODEL_H_
#define MSGRANGER_CORE_MODEL_MODEL_H_

#include <functional>

#include "core/model/noise.h"
#include "core/model/optimiser.h"
#include "core/model/priors.h"
#include "core/model/smoother.h"
#include "core/model/state.h"

namespace msgranger {

struct ModelOptions {
  Priors priors;
  bool varying_noise;
  double weight;  // what one observation counts for
};

// Every factor of the posterior but the path's, which one smoother pass gives from these.
struct Factors {
  StateFactors state;
  NoiseFactors noise;
};

class Model {
 public:
  // `data` must outlive the model.
  Model(const Regression& data, const ModelOptions& options, std::function<void()> poll);

  Factors initial() const;
  Vector pack(const Factors& factors) const;

  // Runs the smoother at a packed point, and gives the bound and its gradient. By the envelope
  // theorem the gradient is the one with the path held fixed.
  double evaluate(const Vector& point, Vector& gradient, const CovarianceVisitor& visit = {});

  // These refer to the point last evaluated.
  Factors factors() const { return {state_factors_, noise_.factors()}; }
  const PathPosterior& path() const { return *path_; }
  Vector precondition(const Vector& gradient) const;
  double longest(const Vector& step) const;
  // The M-step. The point that it returns must be evaluated next.
  Vector update();

 private:
  StateFactors initial_state() const;

  const Regression& data_;
  ModelOptions options_;
  Smoother smoother_;
  StateModel state_;
  NoiseModel noise_;
  double per_time_;  // observations, on average

  StateFactors state_factors_;
  Index state_size_;
  Matrix weights_;
  const PathPosterior* path_ = nullptr;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_MODEL_H_
