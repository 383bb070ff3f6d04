#include "core/model/state.h"

#include <algorithm>
#include <cmath>

#include "core/model/missing_information.h"

namespace msgranger {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;

// Inverts the curvature in the mean and log variance of one a_i, which need not be positive. The
// floors set the speed alone, not the optimum. `seen` is tau times the path's squared means.
Matrix2d cautious_inverse(const Matrix2d& curvature, const Vector2d& slope, double decay,
                          double pull, double seen) {
  const double of_variance = std::max(curvature(1, 1), 0.25);
  const Vector2d along(1, -curvature(0, 1) / of_variance);  // the variance follows the mean
  // A step may about double a decay, but no more.
  const double short_step = std::abs(slope.dot(along)) / (std::abs(decay) + 0.01);
  // Coefficients that last trade off against each other, which separate chains do not see.
  const double lasting = 1 / (1 + std::pow(decay / 0.005, 2));
  const double of_mean =
      std::max({std::abs(curvature.row(0).dot(along)), pull, short_step, 0.3 * lasting * seen});
  Matrix2d inverse = along * along.transpose() / of_mean;
  inverse(1, 1) += 1 / of_variance;
  return inverse;
}

}  // namespace

Vector StateFactors::pack() const {
  Vector packed(1 + 2 * mean.size());
  packed << std::log(precision), mean, variance.log();
  return packed;
}

StateFactors StateFactors::unpack(const Vector& packed) {
  const Index k = packed.size() / 2;
  return {std::exp(packed(0)), packed.segment(1, k), packed.tail(k).array().exp()};
}

PathPrior StateFactors::path_prior(const Priors& priors) const {
  return {Vector::Constant(mean.size(), 1 / priors.initial_variance),
          Vector::Constant(mean.size(), precision), precision * (mean.square() + variance),
          precision * mean};
}

StateModel::StateModel(const Priors& priors, Index coefficients, Index times)
    : priors_(priors),
      innovations_(static_cast<double>(coefficients * (times - 1)), priors.state_scale),
      deviation_(1, priors.transition_scale) {}

void StateModel::observe(const PathPosterior& path) {
  const Index k = path.mean.rows();
  total_ = {Array::Zero(k), Array::Zero(k), Array::Zero(k)};
  mean_squares_ = Array::Zero(k);
  for (Index t = 0; t + 1 < path.mean.cols(); ++t) {
    for (Index i = 0; i < k; ++i) {
      const double level = path.mean(i, t);
      const double step = path.mean(i, t + 1) - level;
      const double drift = path.lag_covariance(i, t) - path.variance(i, t);
      mean_squares_(i) += level * level;
      total_.level(i) += path.variance(i, t);
      total_.drift(i) += level * step + drift;
      total_.step(i) += step * step + (path.variance(i, t + 1) - path.lag_covariance(i, t) - drift);
    }
  }
  total_.level += mean_squares_;
  first_squares_ = path.mean.col(0).squaredNorm() + path.variance.col(0).sum();
}

Array StateModel::innovation_squares(const StateFactors& factors) const {
  const Array decay = 1 - factors.mean;
  return total_.step + 2 * decay * total_.drift +
         (decay.square() + factors.variance) * total_.level;
}

Array StateModel::deviation_squares(const StateFactors& factors) const {
  return (factors.mean - priors_.transition_mean).square() + factors.variance;
}

// E[1 / alpha_i] at its optimum.
Array StateModel::shrinkage(const StateFactors& factors) const {
  return deviation_squares(factors).unaryExpr(
      [this](double squares) { return deviation_.best_precision(squares); });
}

double StateModel::bound(const StateFactors& factors, Vector& gradient) const {
  const Index k = factors.mean.size();
  const double tau = factors.precision;
  const double squares = innovation_squares(factors).sum();
  const Array deviations = deviation_squares(factors);
  const Array pull = shrinkage(factors);

  double value = innovations_.bound(tau, squares) - first_squares_ / priors_.initial_variance / 2;
  for (Index i = 0; i < k; ++i) {
    // The first state's normaliser, the prior of a_i and the entropy of a_i.
    value += deviation_.bound(pull(i), deviations(i)) +
             (1 + std::log(factors.variance(i) / priors_.initial_variance)) / 2;
  }
  gradient.resize(1 + 2 * k);
  gradient << innovations_.slope(tau, squares),
      tau * (total_.drift + (1 - factors.mean) * total_.level) -
          pull * (factors.mean - priors_.transition_mean),
      (1 - factors.variance * (tau * total_.level + pull)) / 2;
  return value;
}

StateFactors StateModel::update(StateFactors factors) const {
  const double tau = factors.precision;
  const Array pull = shrinkage(factors);
  factors.variance = 1 / (tau * total_.level + pull);
  factors.mean =
      factors.variance * (tau * (total_.level + total_.drift) + pull * priors_.transition_mean);
  factors.precision = innovations_.best_precision(innovation_squares(factors).sum());
  return factors;
}

// The curvature is the complete-data information less the missing one. In a long trial the two can
// differ by a hundredth, so the steps of VB-EM, which ignores the second, are far too short.
Vector StateModel::precondition(const StateFactors& factors, const PathPosterior& path,
                                const Vector& gradient) const {
  const Index k = factors.mean.size();
  const double tau = factors.precision;
  const auto missing = missing_information(path, tau, factors.mean, factors.variance);
  const Array pull = shrinkage(factors);
  Vector slope;
  bound(factors, slope);

  // Each a_i is tied only to tau, so they are eliminated one by one.
  double tau_curvature = tau * innovation_squares(factors).sum() / 2;
  double tau_gradient = gradient(0);
  Eigen::MatrixX2d steps(k, 2);      // of the means and the log variances, at a fixed tau
  Eigen::MatrixX2d responses(k, 2);  // how they fall with log tau
  for (Index i = 0; i < k; ++i) {
    const double decay = 1 - factors.mean(i), variance = factors.variance(i);
    const double level = tau * total_.level(i);
    Matrix2d block = -missing[i].topLeftCorner<2, 2>();
    block.diagonal() += Vector2d(1, variance / 2) * (level + pull(i));
    // E[1 / alpha_i] follows the deviation, which softens the prior.
    const Vector2d deviation(2 * (factors.mean(i) - priors_.transition_mean), variance);
    block += deviation_.precision_slope(pull(i)) / 2 * deviation * deviation.transpose();
    const Vector2d tie = Vector2d(-tau * total_.drift(i) - decay * level, variance * level / 2) -
                         missing[i].topRightCorner<2, 1>();

    const Matrix2d inverse = cautious_inverse(block, {slope(1 + i), slope(1 + k + i)}, decay,
                                              pull(i), tau * mean_squares_(i));
    steps.row(i) = inverse * Vector2d(gradient(1 + i), gradient(1 + k + i));
    responses.row(i) = inverse * tie;
    tau_curvature -= missing[i](2, 2) + responses.row(i).dot(tie);
    tau_gradient -= steps.row(i).dot(tie);
  }
  const double tau_step =
      tau_gradient / std::max({tau_curvature, static_cast<double>(k) / 8, std::abs(slope(0))});
  steps -= tau_step * responses;
  Vector result(1 + 2 * k);
  result << tau_step, steps.col(0), steps.col(1);
  return result;
}

}  // namespace msgranger
