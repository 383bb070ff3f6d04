#include "core/link/band_pass.h"

#include <cmath>

#include "core/linalg/dispatch.h"
#include "core/link/equation.h"
#include "core/model/priors.h"

namespace msgranger {

BandPass::BandPass(double frequency) : BandPass(frequency, std::lround(kCycles / frequency)) {}

BandPass::BandPass(double frequency, Index lags) : angle_(2 * kPi * frequency), lags_(lags) {}

Matrix BandPass::taps() const {
  const auto length = static_cast<double>(lags_);
  const Array steps = Array::LinSpaced(lags_, 0, length - 1);
  const Array taper = (1 + (steps * kPi / length).cos()) / 2;
  Matrix weights(lags_, 2);
  weights << taper * (steps * angle_).cos(), taper * (steps * angle_).sin();
  return weights;
}

Matrix BandPass::whitener() const {
  return msgranger::whitener(taps().transpose(), lags_).transpose();
}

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
