// The observation equation's share of the bound: the factors of R_j, a_r and the noise level.
//
// Trial j has noise covariance S_t R_j S_t at time t, with S_t = diag(exp(level_t)).
#ifndef MSGRANGER_CORE_MODEL_NOISE_H_
#define MSGRANGER_CORE_MODEL_NOISE_H_

#include <vector>

#include "core/model/level.h"
#include "core/model/priors.h"
#include "core/model/smoother.h"
#include "core/types.h"

namespace msgranger {

struct NoiseFactors {
  Matrix precision;  // d x dN: W_j = E[R_j^-1], side by side
  // Empty when the noise is constant:
  Matrix level;       // n x d: the mean log level, each column summing to zero
  Array smoothness;   // d: kappa
  Array information;  // d: kappa rho
};

class NoiseModel {
 public:
  // Each observation counts as `weight` of one. `data` must outlive the model.
  NoiseModel(const Regression& data, const Priors& priors, bool varying, double weight);

  // The optimiser's coordinates: the Cholesky factor of each W_j with the log of its diagonal, the
  // levels, log kappa and log (kappa rho).
  Vector pack(const NoiseFactors& factors) const;
  NoiseFactors initial() const;

  // Moves to packed factors, to which all that follows refers.
  void set(const Vector& packed);
  const NoiseFactors& factors() const { return factors_; }

  // The expected noise precision of every observation, as the smoother takes it.
  void fill_weights(Matrix& weights) const;
  // Sums values of observations, within each trial, over the samples of a block. That is how the
  // next two take the residual moments. The result is valid until the next call.
  const Matrix& sum_in_blocks(const Matrix& values);
  double bound(const Matrix& moments, Vector& gradient) const;
  // The factors with every W_j at its optimum for these residual moments.
  NoiseFactors update_precisions(const Matrix& moments) const;
  // Multiplies by the inverse of the complete-data information.
  Vector precondition(const Vector& gradient) const;

 private:
  Eigen::Map<const Matrix> by_trial(const Matrix& values, Index pair) const;
  Matrix scatter(const Matrix& moments) const;
  Vector auxiliary_rate() const;
  double level_bound(const Matrix& moments, Eigen::Ref<Vector> gradient) const;
  void precondition_level(Eigen::Ref<Vector> values) const;

  const Regression& data_;
  Priors priors_;
  bool varying_;
  double weight_;
  Index targets_;
  Index trials_;
  Index times_;
  Vector time_counts_;      // observations at each time
  Vector df_;               // of each q(R_j)
  double auxiliary_shape_;  // of each q(a_r)
  double constant_;
  HalfCauchyVariance level_steps_;

  NoiseFactors factors_;
  Matrix roots_;      // d x dN: the lower Cholesky factors of the W_j
  Matrix by_pair_;    // N x pairs: the W_j
  Matrix rescaling_;  // n x pairs: weight E[exp(-level_a - level_b)]
  std::vector<LevelSpread> spreads_;
  Matrix sums_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_NOISE_H_
