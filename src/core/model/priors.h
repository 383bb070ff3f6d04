// The hyperparameters, and the half-Cauchy prior that several variances share.
#ifndef MSGRANGER_CORE_MODEL_PRIORS_H_
#define MSGRANGER_CORE_MODEL_PRIORS_H_

#include <cmath>

namespace msgranger {

constexpr double kPi = 3.14159265358979323846;
constexpr double kLogTwoPi = 1.83787706640934548356;

// log Gamma(x) for x > 0, by Stirling's series once x is raised to 15. std::lgamma writes the
// global `signgam`, which is a data race on several threads, and lgamma_r is not on every platform.
inline double log_gamma(double x) {
  double raised = 1;
  while (x < 15) raised *= x++;
  const double s = 1 / (x * x);
  const double series =
      (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / x;
  return (x - 0.5) * std::log(x) - x + kLogTwoPi / 2 + series - std::log(raised);
}

struct Priors {
  double initial_variance;  // Sigma_1 is this times I
  double transition_mean;   // m_A
  double transition_scale;  // D
  double state_scale;       // A_q
  double noise_df;          // nu
  double noise_scale;       // A_R
  double level_scale;       // of the steps of the log noise level
  // Whether each link has its own step variance, and a first variance whose root is half-Cauchy.
  bool link_variances = false;
};

// `count` centred normal variables share a variance whose root is half-Cauchy. The variance has an
// inverse gamma factor of mean precision `precision`; the auxiliary's factor is at its optimum.
// `squares` is the variables' expected sum of squares.
class HalfCauchyVariance {
 public:
  HalfCauchyVariance(double count, double scale)
      : shape_((count + 1) / 2),
        rate_(1 / (scale * scale)),
        constant_(shape_ * (1 - std::log(shape_)) + log_gamma(shape_) - std::log(kPi * scale) -
                  count / 2 * kLogTwoPi) {}

  // The variables' expected log density, less the divergence of both factors from their priors.
  double bound(double precision, double squares) const {
    return constant_ + shape_ * std::log(precision) - std::log(precision + rate_) -
           precision * squares / 2;
  }

  // The derivative of the bound in log precision.
  double slope(double precision, double squares) const {
    return shape_ - precision / (precision + rate_) - precision * squares / 2;
  }

  // The root of the slope, a quadratic, in the form that does not cancel.
  double best_precision(double squares) const {
    const double linear = squares / 2 * rate_ + 1 - shape_;
    const double root = std::sqrt(linear * linear + 2 * squares * shape_ * rate_);
    return linear > 0 ? 2 * shape_ * rate_ / (root + linear) : (root - linear) / squares;
  }

  // The derivative of the best precision in the squares, at that precision.
  double precision_slope(double precision) const {
    const double sum = precision + rate_;
    return -0.5 / (shape_ / (precision * precision) - 1 / (sum * sum));
  }

 private:
  double shape_;
  double rate_;
  double constant_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_PRIORS_H_
