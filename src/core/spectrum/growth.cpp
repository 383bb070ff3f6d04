#include "core/spectrum/growth.h"

#include <cmath>

namespace msgranger {

double largest_root(const MatrixView& lags) {
  constexpr Index kSteps = 16;     // between rescalings, which keep the state in range
  constexpr Index kSettling = 12;  // rounds in which the smaller roots die away
  constexpr Index kRounds = 24;
  const Index d = lags.rows();
  const Index size = lags.cols();
  const Matrix columns = lags.transpose();
  Vector series = Vector::Zero(size + kSteps * d);
  // An irregular start has a part in every mode.
  series.head(size) = Array::LinSpaced(size, 1, static_cast<double>(size)).square().sin();
  Array log_norms(kSettling + kRounds);
  double log_norm = 0;
  for (Index turn = 0; turn < log_norms.size(); ++turn) {
    for (Index at = 0; at < kSteps * d; at += d) {
      for (Index i = 0; i < d; ++i) {
        series(at + size + i) = columns.col(i).dot(series.segment(at, size));
      }
    }
    const double norm = series.tail(size).norm();
    if (norm == 0) return 0;
    series.head(size) = (series.tail(size) / norm).eval();
    log_norm += std::log(norm);
    log_norms(turn) = log_norm;
  }
  // A fitted slope averages out the beats of a complex pair.
  const Array centred = Array::LinSpaced(kRounds, 1 - kRounds, kRounds - 1) * (kSteps / 2.0);
  return std::exp((centred * log_norms.tail(kRounds)).sum() / centred.square().sum());
}

}  // namespace msgranger
