#include "core/model/model.h"

#include <algorithm>
#include <utility>

namespace msgranger {
namespace {

constexpr double kLongestStep = 1.5;  // in any log variance or log level
// The smoother adds one time's information to tau, and past this ratio too few digits survive.
constexpr double kStiffest = 1e12;

Vector join(const Vector& state, const Vector& noise) {
  Vector joined(state.size() + noise.size());
  joined << state, noise;
  return joined;
}

Index group_size(const Regression& data, const ModelOptions& options) {
  return options.priors.link_variances ? data.terms : data.coefficients();
}

}  // namespace

Model::Model(const Regression& data, const ModelOptions& options, std::function<void()> poll)
    : data_(data),
      options_(options),
      smoother_(data, std::move(poll)),
      state_(options.priors, group_size(data, options), data.times()),
      noise_(data, options.priors, options.varying_noise, options.weight),
      per_time_(options.weight * data.present.sum() / static_cast<double>(data.times())),
      state_factors_(initial_state()),
      state_size_(state_factors_.pack().size()) {}

Factors Model::initial() const { return {initial_state(), noise_.initial()}; }

StateFactors Model::initial_state() const {
  const Index k = data_.coefficients();
  const Index groups = k / group_size(data_, options_);
  // Nearly a random walk, which a standardised regressor would resolve over this many samples.
  constexpr double kSamples = 20;
  return {Array::Constant(groups, kSamples * kSamples * per_time_), Array::Constant(k, 0.995),
          Array::Constant(k, 1e-5),
          Array::Constant(options_.priors.link_variances ? groups : 0,
                          1 / options_.priors.initial_variance)};
}

Vector Model::pack(const Factors& factors) const {
  return join(factors.state.pack(), noise_.pack(factors.noise));
}

double Model::evaluate(const Vector& point, Vector& gradient, const CovarianceVisitor& visit) {
  state_factors_.unpack(point.head(state_size_));
  if (state_factors_.precision.maxCoeff() > kStiffest * per_time_) {
    throw NumericalError("the coefficients are constant to within rounding");
  }
  noise_.set(point.tail(point.size() - state_size_));
  noise_.fill_weights(weights_);
  path_ = &smoother_.run(weights_, state_factors_.path_prior(options_.priors), visit);
  state_.observe(*path_);

  const auto size = static_cast<double>(path_->mean.size());
  const double entropy = (size * (1 + kLogTwoPi) - path_->log_determinant) / 2;
  Vector by_state;
  Vector by_noise;
  const double value = entropy + state_.bound(state_factors_, by_state) +
                       noise_.bound(noise_.sum_in_blocks(path_->residual_moments), by_noise);
  gradient = join(by_state, by_noise);
  return value;
}

Vector Model::precondition(const Vector& gradient) const {
  return join(state_.precondition(state_factors_, *path_, gradient.head(state_size_)),
              noise_.precondition(gradient.tail(gradient.size() - state_size_)));
}

double Model::longest(const Vector& step) const {
  Vector logs = step.head(state_size_);
  logs.segment(state_factors_.precision.size(), data_.coefficients()).setZero();  // the means
  double largest = logs.lpNorm<Eigen::Infinity>();
  if (options_.varying_noise) {
    const Index size = (data_.times() + 2) * data_.targets.cols();
    largest = std::max(largest, step.tail(size).lpNorm<Eigen::Infinity>());
  }
  return kLongestStep / largest;
}

Vector Model::update() {
  const Matrix& moments = noise_.sum_in_blocks(path_->residual_moments);
  Ascent noise;
  noise.point = noise_.pack(noise_.update_precisions(moments));
  if (options_.varying_noise) {
    // The level has no closed form, but climbing on fixed residuals costs no smoother pass.
    const Index size = (data_.times() + 2) * data_.targets.cols();
    const Objective objective{[&](const Vector& point, Vector& gradient) {
                                noise_.set(point);
                                return noise_.bound(moments, gradient);
                              },
                              [&](const Vector& gradient) { return noise_.precondition(gradient); },
                              [size](const Vector& step) {
                                return kLongestStep / step.tail(size).lpNorm<Eigen::Infinity>();
                              }};
    noise.value = objective.evaluate(noise.point, noise.gradient);
    noise = maximise(objective, noise, /*tolerance=*/0.1, /*evaluations=*/10);
  }
  return join(state_.update(state_factors_).pack(), noise.point);
}

}  // namespace msgranger
