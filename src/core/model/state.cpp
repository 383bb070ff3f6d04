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
  Vector packed(precision.size() + 2 * mean.size() + initial.size());
  packed << precision.log(), mean, variance.log(), initial.log();
  return packed;
}

void StateFactors::unpack(const Vector& packed) {
  const auto exp = [](double value) { return std::exp(value); };
  precision = packed.head(precision.size()).unaryExpr(exp);
  mean = packed.segment(precision.size(), mean.size());
  variance = packed.segment(precision.size() + mean.size(), mean.size()).array().exp();
  initial = packed.tail(initial.size()).unaryExpr(exp);
}

Array StateFactors::expand(const Array& by_group) const {
  Array values(mean.size());
  for (Index i = 0; i < values.size(); ++i) values(i) = by_group(i * by_group.size() / mean.size());
  return values;
}

PathPrior StateFactors::path_prior(const Priors& priors) const {
  const Array tau = expand(precision);
  return {expand(initial.size() > 0 ? initial : Array::Constant(1, 1 / priors.initial_variance)),
          tau, tau * (mean.square() + variance), tau * mean};
}

StateModel::StateModel(const Priors& priors, Index group, Index times)
    : priors_(priors),
      group_(group),
      innovations_(static_cast<double>(group * (times - 1)), priors.state_scale),
      first_(static_cast<double>(group), std::sqrt(priors.initial_variance)),
      deviation_(1, priors.transition_scale) {}

Array StateModel::group_sums(const Array& values) const {
  return Matrix::Map(values.data(), group_, values.size() / group_).colwise().sum();
}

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
  first_squares_ = group_sums(path.mean.col(0).cwiseAbs2() + path.variance.col(0));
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
  const Array tau = factors.expand(factors.precision);
  const Array squares = group_sums(innovation_squares(factors));
  const Array deviations = deviation_squares(factors);
  const Array pull = shrinkage(factors);

  double value = 0;
  Array by_steps(squares.size());
  Array by_first(factors.initial.size());
  for (Index g = 0; g < squares.size(); ++g) {
    value += innovations_.bound(factors.precision(g), squares(g));
    by_steps(g) = innovations_.slope(factors.precision(g), squares(g));
    if (by_first.size() > 0) {
      value += first_.bound(factors.initial(g), first_squares_(g));
      by_first(g) = first_.slope(factors.initial(g), first_squares_(g));
    } else {
      value -= (first_squares_(g) / priors_.initial_variance +
                static_cast<double>(group_) * (kLogTwoPi + std::log(priors_.initial_variance))) /
               2;
    }
  }
  for (Index i = 0; i < k; ++i) {
    // The prior and the entropy of a_i.
    value += deviation_.bound(pull(i), deviations(i)) +
             (1 + kLogTwoPi + std::log(factors.variance(i))) / 2;
  }
  gradient.resize(by_steps.size() + 2 * k + by_first.size());
  gradient << by_steps,
      tau * (total_.drift + (1 - factors.mean) * total_.level) -
          pull * (factors.mean - priors_.transition_mean),
      (1 - factors.variance * (tau * total_.level + pull)) / 2, by_first;
  return value;
}

StateFactors StateModel::update(StateFactors factors) const {
  const Array tau = factors.expand(factors.precision);
  const Array pull = shrinkage(factors);
  factors.variance = 1 / (tau * total_.level + pull);
  factors.mean =
      factors.variance * (tau * (total_.level + total_.drift) + pull * priors_.transition_mean);
  const Array squares = group_sums(innovation_squares(factors));
  for (Index g = 0; g < squares.size(); ++g) {
    factors.precision(g) = innovations_.best_precision(squares(g));
    if (factors.initial.size() > 0) factors.initial(g) = first_.best_precision(first_squares_(g));
  }
  return factors;
}

Array StateModel::precondition_initial(const StateFactors& factors, const PathPosterior& path,
                                       const Array& slope, const Array& gradient) const {
  if (factors.initial.size() == 0) return {};
  const Array variance = path.variance.col(0);
  const Array missing = group_sums(variance * (variance + 2 * path.mean.col(0).array().square()));
  const Array curvature = factors.initial * (first_squares_ - factors.initial * missing) / 2;
  return gradient / curvature.max(0.25).max(slope.abs());
}

// The curvature is the complete-data information less the missing one. In a long trial the two can
// differ by a hundredth, so the steps of VB-EM, which ignores the second, are far too short.
Vector StateModel::precondition(const StateFactors& factors, const PathPosterior& path,
                                const Vector& gradient) const {
  const Index k = factors.mean.size();
  const Index groups = factors.precision.size();
  const Array taus = factors.expand(factors.precision);
  const auto missing = missing_information(path, taus, factors.mean, factors.variance);
  const Array pull = shrinkage(factors);
  Vector slope;
  bound(factors, slope);

  // Each a_i is tied only to its group's tau, so they are eliminated one by one.
  Array tau_curvature = factors.precision * group_sums(innovation_squares(factors)) / 2;
  Array tau_gradient = gradient.head(groups);
  Eigen::MatrixX2d steps(k, 2);      // of the means and the log variances, at a fixed tau
  Eigen::MatrixX2d responses(k, 2);  // how they fall with log tau
  for (Index i = 0; i < k; ++i) {
    const double tau = taus(i);
    const Index of_mean = groups + i, of_variance = groups + k + i;
    const double decay = 1 - factors.mean(i), variance = factors.variance(i);
    const double level = tau * total_.level(i);
    Matrix2d block = -missing[i].topLeftCorner<2, 2>();
    block.diagonal() += Vector2d(1, variance / 2) * (level + pull(i));
    // E[1 / alpha_i] follows the deviation, which softens the prior.
    const Vector2d deviation(2 * (factors.mean(i) - priors_.transition_mean), variance);
    block += deviation_.precision_slope(pull(i)) / 2 * deviation * deviation.transpose();
    const Vector2d tie = Vector2d(-tau * total_.drift(i) - decay * level, variance * level / 2) -
                         missing[i].topRightCorner<2, 1>();

    const Matrix2d inverse = cautious_inverse(block, {slope(of_mean), slope(of_variance)}, decay,
                                              pull(i), tau * mean_squares_(i));
    steps.row(i) = inverse * Vector2d(gradient(of_mean), gradient(of_variance));
    responses.row(i) = inverse * tie;
    tau_curvature(i / group_) -= missing[i](2, 2) + responses.row(i).dot(tie);
    tau_gradient(i / group_) -= steps.row(i).dot(tie);
  }
  const Array tau_step =
      tau_gradient /
      tau_curvature.max(static_cast<double>(group_) / 8).max(slope.head(groups).array().abs());
  steps -= factors.expand(tau_step).matrix().asDiagonal() * responses;
  const Index links = factors.initial.size();
  Vector result(gradient.size());
  result << tau_step, steps.col(0), steps.col(1),
      precondition_initial(factors, path, slope.tail(links), gradient.tail(links));
  return result;
}

}  // namespace msgranger
