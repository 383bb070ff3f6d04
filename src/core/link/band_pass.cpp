#include "core/link/band_pass.h"

#include <cmath>
#include <complex>

#include "core/linalg/dispatch.h"
#include "core/link/equation.h"
#include "core/model/priors.h"

namespace msgranger {

BandPass::BandPass(double frequency) : BandPass(frequency, std::lround(kCycles / frequency)) {}

BandPass::BandPass(double frequency, Index lags) : angle_(2 * kPi * frequency), lags_(lags) {}

Matrix BandPass::taps() const {
  // Two turning phasors, since a slow filter's sines would cost more than to apply it.
  const std::complex<double> turn = std::polar(1.0, angle_);
  const std::complex<double> fall = std::polar(1.0, kPi / static_cast<double>(lags_));
  std::complex<double> wave = 1, taper = 1;
  Matrix weights(lags_, 2);
  for (Index lag = 0; lag < lags_; ++lag, wave *= turn, taper *= fall) {
    weights(lag, 0) = (1 + taper.real()) / 2 * wave.real();
    weights(lag, 1) = (1 + taper.real()) / 2 * wave.imag();
  }
  return weights;
}

Matrix BandPass::whitener() const { return column_whitener(taps(), lags_).transpose(); }

Matrix BandPass::terms(const VectorView& series, Index trials) const {
  Matrix result(series.size(), 2);
  write_terms(series, trials, result);
  return result;
}

void BandPass::write_terms(const VectorView& series, Index trials, MatrixSpan terms) const {
  // The taper is a sum of three phasors, so the filter is three sums over a sliding window.
  const auto length = static_cast<double>(lags_);
  const Matrix white = whitener() / 4;  // upper triangular
  Phasors job{trials,
              series.size() / trials,
              lags_,
              {},
              {},
              {white(0, 0), white(0, 1), white(1, 1)},
              series.data(),
              terms.col(0).data(),
              terms.col(1).data()};
  for (int i = 0; i < 3; ++i) {
    const double angle = angle_ + (i - 1) * kPi / length;
    job.turn[i][0] = std::cos(angle);
    job.turn[i][1] = std::sin(angle);
    job.last[i][0] = std::cos(angle * length);
    job.last[i][1] = std::sin(angle * length);
  }
  kernels_for(trials).slide(job);
}

Matrix band_pass_terms(const Vector& series, Index trials, const Array& frequencies) {
  Matrix terms(series.size(), 2 * frequencies.size());
  for (Index f = 0; f < frequencies.size(); ++f) {
    BandPass(frequencies(f)).write_terms(series, trials, terms.middleCols(2 * f, 2));
  }
  return terms;
}

}  // namespace msgranger
