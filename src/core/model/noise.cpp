#include "core/model/noise.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/linalg/dense.h"

namespace msgranger {
namespace {

// log of the multivariate gamma function at df / 2, less its power of pi, which cancels.
double log_gamma_d(double df, Index d) {
  double value = 0;
  for (Index i = 0; i < d; ++i) value += log_gamma((df - static_cast<double>(i)) / 2);
  return value;
}

template <typename Visit>
void for_each_pair(Index d, Visit visit) {
  for (Index a = 0; a < d; ++a) {
    for (Index b = 0; b <= a; ++b) visit(a, b, pair_index(a, b));
  }
}

}  // namespace

NoiseModel::NoiseModel(const Regression& data, const Priors& priors, bool varying, double weight)
    : data_(data),
      priors_(priors),
      varying_(varying),
      weight_(weight),
      targets_(data.targets.cols()),
      trials_(data.trials / data.block),
      times_(data.times()),
      level_steps_(static_cast<double>(times_ - 1), priors.level_scale) {
  const auto d = static_cast<double>(targets_);
  const double prior_df = priors.noise_df + d - 1;
  const Matrix ones = data.present;
  const Eigen::Map<const Matrix> present(sum_in_blocks(ones).data(), trials_, times_);
  time_counts_ = weight * present.colwise().sum();
  df_ = weight * present.rowwise().sum().array() + prior_df;
  auxiliary_shape_ = (1 + static_cast<double>(trials_) * prior_df) / 2;

  constant_ = d * (log_gamma(auxiliary_shape_) - std::log(std::sqrt(kPi) * priors.noise_scale) -
                   time_counts_.sum() / 2 * kLogTwoPi);
  for (Index j = 0; j < trials_; ++j) {
    constant_ += df_(j) * d / 2 * (1 - std::log(df_(j) / 2)) + log_gamma_d(df_(j), targets_) +
                 prior_df * d / 2 * std::log(priors.noise_df) - log_gamma_d(prior_df, targets_);
  }
}

NoiseFactors NoiseModel::initial() const {
  const Vector variance = data_.targets.colwise().squaredNorm() / data_.present.sum();
  NoiseFactors factors;
  factors.precision = Matrix(variance.cwiseInverse().asDiagonal()).replicate(1, trials_);
  if (varying_) {
    const double information = 2 * time_counts_.mean();
    const double time_scale = std::max(10.0, static_cast<double>(times_) / 25);
    factors.level = Matrix::Zero(times_, targets_);
    factors.smoothness = Array::Constant(targets_, information * time_scale * time_scale);
    factors.information = Array::Constant(targets_, information);
  }
  return factors;
}

Vector NoiseModel::pack(const NoiseFactors& factors) const {
  const Index pairs = pair_count(targets_);
  const Index level_size = varying_ ? (times_ + 2) * targets_ : 0;
  Vector packed(trials_ * pairs + level_size);
  for (Index j = 0; j < trials_; ++j) {
    const Eigen::LLT<Matrix> factor(factors.precision.middleCols(j * targets_, targets_));
    if (factor.info() != Eigen::Success) throw NumericalError("a noise covariance is singular");
    for_each_pair(targets_, [&](Index a, Index b, Index pair) {
      const double entry = factor.matrixLLT()(a, b);
      packed(j * pairs + pair) = a == b ? std::log(entry) : entry;
    });
  }
  if (varying_) {
    packed.tail(level_size) << Eigen::Map<const Vector>(factors.level.data(), times_ * targets_),
        factors.smoothness.log(), factors.information.log();
  }
  return packed;
}

void NoiseModel::set(const Vector& packed) {
  const Index d = targets_;
  const Index pairs = pair_count(d);
  roots_.setZero(d, d * trials_);
  factors_.precision.resize(d, d * trials_);
  by_pair_.resize(trials_, pairs);
  for (Index j = 0; j < trials_; ++j) {
    auto root = roots_.middleCols(j * d, d);
    auto precision = factors_.precision.middleCols(j * d, d);
    for_each_pair(d, [&](Index a, Index b, Index pair) {
      root(a, b) = a == b ? std::exp(packed(j * pairs + pair)) : packed(j * pairs + pair);
      by_pair_(j, pair) = root.row(a).head(b + 1).dot(root.row(b).head(b + 1));
      precision(a, b) = precision(b, a) = by_pair_(j, pair);
    });
  }
  rescaling_.setConstant(times_, pairs, weight_);
  if (!varying_) return;

  factors_.level = Eigen::Map<const Matrix>(&packed(trials_ * pairs), times_, d);
  factors_.level.rowwise() -= factors_.level.colwise().mean().eval();
  factors_.smoothness = packed.tail(2 * d).head(d).array().exp();
  factors_.information = packed.tail(d).array().exp();
  spreads_.clear();
  Eigen::ArrayXXd inverse_scale(times_, d);  // E[exp(-level)]
  for (Index a = 0; a < d; ++a) {
    spreads_.emplace_back(times_, factors_.information(a) / factors_.smoothness(a));
    const Array variance = spreads_[a].variance / factors_.smoothness(a);
    inverse_scale.col(a) = (variance / 2 - factors_.level.col(a).array()).exp();
    rescaling_.col(pair_index(a, a)).array() *= variance.exp();
  }
  for_each_pair(d, [&](Index a, Index b, Index pair) {
    rescaling_.col(pair).array() *= inverse_scale.col(a) * inverse_scale.col(b);
  });
}

Eigen::Map<const Matrix> NoiseModel::by_trial(const Matrix& values, Index pair) const {
  return {values.col(pair).data(), trials_, times_};
}

const Matrix& NoiseModel::sum_in_blocks(const Matrix& values) {
  if (data_.block == 1) return values;
  sums_.resize(trials_ * times_, values.cols());
  const Eigen::Map<const Matrix> samples(values.data(), trials_, values.size() / trials_);
  Eigen::Map<Matrix> sums(sums_.data(), trials_, sums_.size() / trials_);
  for (Index block = 0; block < sums.cols(); ++block) {
    sums.col(block) = samples.middleCols(block * data_.block, data_.block).rowwise().sum();
  }
  return sums_;
}

void NoiseModel::fill_weights(Matrix& weights) const {
  weights.resize(data_.trials * times_, by_pair_.cols());
  const Matrix by_sample = by_pair_.replicate(data_.block, 1);
  for (Index pair = 0; pair < weights.cols(); ++pair) {
    multiply_transposed(by_sample.col(pair), rescaling_.col(pair),
                        Eigen::Map<Matrix>(weights.col(pair).data(), data_.trials, times_));
    weights.col(pair).array() *= data_.present;
  }
}

// d x dN: the rescaled residuals' expected sums of squares and products in each trial.
Matrix NoiseModel::scatter(const Matrix& moments) const {
  Matrix result(targets_, targets_ * trials_);
  Vector sums(trials_);
  for_each_pair(targets_, [&](Index a, Index b, Index pair) {
    sums.noalias() = by_trial(moments, pair) * rescaling_.col(pair);
    for (Index j = 0; j < trials_; ++j) {
      result(a, j * targets_ + b) = result(b, j * targets_ + a) = sums(j);
    }
  });
  return result;
}

// The rate of each q(a_r) at its optimum.
Vector NoiseModel::auxiliary_rate() const {
  Vector rate(targets_);
  for (Index a = 0; a < targets_; ++a) {
    rate(a) = priors_.noise_df * by_pair_.col(pair_index(a, a)).sum() +
              1 / (priors_.noise_scale * priors_.noise_scale);
  }
  return rate;
}

double NoiseModel::bound(const Matrix& moments, Vector& gradient) const {
  const Index d = targets_;
  const Index pairs = pair_count(d);
  const Index level_size = varying_ ? (times_ + 2) * d : 0;
  const Vector rate = auxiliary_rate();
  const Vector prior_scale = 2 * priors_.noise_df * auxiliary_shape_ * rate.cwiseInverse();
  Matrix scale = scatter(moments);
  double value = constant_ - auxiliary_shape_ * rate.array().log().sum() -
                 scale.cwiseProduct(factors_.precision).sum() / 2;

  gradient.resize(trials_ * pairs + level_size);
  for (Index j = 0; j < trials_; ++j) {
    const auto root = roots_.middleCols(j * d, d);
    auto trial_scale = scale.middleCols(j * d, d);
    trial_scale.diagonal() += prior_scale;
    value += df_(j) * root.diagonal().array().log().sum();
    for_each_pair(d, [&](Index a, Index b, Index pair) {
      const double slope = -trial_scale.col(a).dot(root.col(b));
      gradient(j * pairs + pair) = a == b ? df_(j) + slope * root(a, a) : slope;
    });
  }
  return varying_ ? value + level_bound(moments, gradient.tail(level_size)) : value;
}

// The levels' prior and entropy. The gradient also holds their part in the likelihood.
double NoiseModel::level_bound(const Matrix& moments, Eigen::Ref<Vector> gradient) const {
  const Index d = targets_;
  Matrix by_mean = -time_counts_.replicate(1, d);  // the likelihood's derivatives at each time
  Matrix by_variance = Matrix::Zero(times_, d);
  for_each_pair(d, [&](Index a, Index b, Index pair) {
    const Vector misfit = (by_trial(moments, pair).transpose() * by_pair_.col(pair))
                              .cwiseProduct(rescaling_.col(pair));
    by_mean.col(a) += misfit;
    if (a != b) by_mean.col(b) += misfit;
    by_variance.col(a) -= misfit / 2;
    by_variance.col(b) -= misfit / 2;
  });

  const auto steps = static_cast<double>(times_ - 1);
  double value = -(time_counts_.transpose() * factors_.level).sum();
  for (Index a = 0; a < d; ++a) {
    const LevelSpread& spread = spreads_[a];
    const double kappa = factors_.smoothness(a);
    const double rho = factors_.information(a) / kappa;
    const Vector rough = roughen(factors_.level.col(a));
    const double squares = rough.dot(factors_.level.col(a));
    // The steps' posterior variance adds (n - 1 - rho sum(variance)) / kappa to their squares.
    value +=
        level_steps_.bound(kappa, squares) + (rho * spread.variance.sum() - spread.log_determinant +
                                              steps * (kLogTwoPi - std::log(kappa))) /
                                                 2;

    const Array slope = by_mean.col(a) - kappa * rough;
    const Array by_spread = by_variance.col(a) / kappa;
    const double by_log_rho = rho * ((by_spread + rho / 2) * spread.variance_slope).sum();
    gradient.segment(a * times_, times_) = slope - slope.mean();
    gradient(d * times_ + a) = level_steps_.slope(kappa, squares) - steps / 2 -
                               (by_spread * spread.variance).sum() - by_log_rho;
    gradient(d * times_ + d + a) = by_log_rho;
  }
  return value;
}

NoiseFactors NoiseModel::update_precisions(const Matrix& moments) const {
  const Vector prior_scale =
      2 * priors_.noise_df * auxiliary_shape_ * auxiliary_rate().cwiseInverse();
  NoiseFactors updated = factors_;
  updated.precision = scatter(moments);
  for (Index j = 0; j < trials_; ++j) {
    auto block = updated.precision.middleCols(j * targets_, targets_);
    block.diagonal() += prior_scale;
    block /= df_(j);
    invert_positive(block);
  }
  return updated;
}

Vector NoiseModel::precondition(const Vector& gradient) const {
  const Index d = targets_;
  const Index pairs = pair_count(d);
  Vector result = gradient;
  Matrix slope = Matrix::Zero(d, d);
  Matrix relative = Matrix::Zero(d, d);
  for (Index j = 0; j < trials_; ++j) {
    // For a change L U of the factor L, with U lower triangular, the information is diagonal in U.
    const auto root = roots_.middleCols(j * d, d);
    auto entries = result.segment(j * pairs, pairs);
    for_each_pair(d, [&](Index a, Index b, Index pair) {
      slope(a, b) = a == b ? entries(pair) / root(a, a) : entries(pair);
    });
    for_each_pair(d, [&](Index a, Index b, Index /*pair*/) {
      relative(a, b) = root.col(a).dot(slope.col(b)) / (a == b ? 2 * df_(j) : df_(j));
    });
    for_each_pair(d, [&](Index a, Index b, Index pair) {
      entries(pair) = a == b ? relative(a, a) : root.row(a).dot(relative.col(b));
    });
  }
  if (varying_) precondition_level(result.tail((times_ + 2) * d));
  return result;
}

void NoiseModel::precondition_level(Eigen::Ref<Vector> values) const {
  const Index d = targets_;
  // Correlated noise ties the channels' levels. One rotation unties both data and prior.
  Matrix precision = Matrix::Zero(d, d);
  for (Index j = 0; j < trials_; ++j) precision += factors_.precision.middleCols(j * d, d);
  Matrix covariance = precision;
  invert_positive(covariance);
  const Matrix information =
      time_counts_.mean() * (Matrix::Identity(d, d) + precision.cwiseProduct(covariance));
  const Vector step_sd = factors_.smoothness.rsqrt();
  const Eigen::SelfAdjointEigenSolver<Matrix> modes(step_sd.asDiagonal() * information *
                                                    step_sd.asDiagonal());
  const Matrix rotation = step_sd.asDiagonal() * modes.eigenvectors();
  Eigen::Map<Matrix> level(values.data(), times_, d);
  Matrix rotated = level * rotation;
  for (Index a = 0; a < d; ++a) {
    rotated.col(a) = smooth_level(rotated.col(a), modes.eigenvalues()(a));
  }
  level = rotated * rotation.transpose();

  for (Index a = 0; a < d; ++a) {
    const double resolved =  // the level's effective degrees of freedom
        factors_.information(a) / factors_.smoothness(a) * spreads_[a].variance.sum();
    values(d * times_ + a) /= resolved / 2 + 0.25;
    values(d * times_ + d + a) /= resolved / 4 + 0.05;
  }
}

}  // namespace msgranger
