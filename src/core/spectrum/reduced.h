// What a vector autoregression of d channels and L lags becomes when one source is left out.
//
// The other channels then follow a state-space model whose hidden state is the source's last L
// values (Barnett & Seth 2015). Only the coefficients that leave the source matter to its Kalman
// filter, which gives the reduced model's innovations without any truncation.
#ifndef MSGRANGER_CORE_SPECTRUM_REDUCED_H_
#define MSGRANGER_CORE_SPECTRUM_REDUCED_H_

#include "core/types.h"

namespace msgranger {

class ReducedModel {
 public:
  // `taps` (L x d) carries the source's past into each channel, and `correlation` is that of the
  // noise, whose variances must be one. The source is the last channel. All results are NaN if the
  // filter has no steady state, which a stable model rules out.
  ReducedModel(Matrix taps, Matrix correlation);

  // d - 1: the variance of each other channel's reduced innovation.
  Vector variances() const { return root_.rowwise().squaredNorm(); }

  // The cross-spectrum of a channel's reduced and full innovations is a ratio of polynomials in the
  // lag. This gives their L + 1 coefficients: a numerator for each other channel, then the shared
  // denominator.
  Matrix cross_spectra() const;

 private:
  Vector filter_polynomial() const;

  Matrix taps_;
  Matrix correlation_;
  Matrix root_;  // the Cholesky factor of the reduced innovations' covariance
  Matrix gain_;  // L x (d - 1): the steady Kalman gain
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SPECTRUM_REDUCED_H_
