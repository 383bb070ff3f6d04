#include "core/describe/direction.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>

#include "core/model/priors.h"

namespace msgranger {
namespace {

constexpr double kTiny = 1e-300;  // keeps 0 / 0 at zero
// The most that the other direction may have of the amplitude at a lead's own frequencies, or of
// the energy around them, for mixing to be too small to matter.
constexpr double kLesserAmplitude = 0.4;
constexpr double kLesserEnergy = 0.5;
// In standard errors. A slope against a lead counts as in the test of Nolte et al. (2008). One for
// it must be clearer, since the lead was chosen for having that sign.
constexpr double kContrarySlope = 2;
constexpr double kClearSlope = 3;
constexpr double kWider = 2.5;  // on either side; more would take in a lead the other way
// A piece has this many cycles and samples. The phase slope weighs a lag by its length up to a
// quarter of the piece, and it is that weight which keeps mixing, with its short lags, out.
constexpr double kPieceCycles = 10;
constexpr Index kShortestPiece = 64;
constexpr Index kBroadPiece = 100;  // for all frequencies at once

// Lags x folds: what each fold of the data adds to the Fourier transform of the coherency in the
// `used` bins. Lags at which x leads come first, and those at which y leads last.
Matrix coherency_lags(const View& odd, Span times, Index length, Span used) {
  const Index pieces = 2 * times.size / length - 1;  // which overlap by about half
  const Index folds = std::min(odd.trials * pieces, std::max<Index>(odd.trials, 20));
  const Index bins = length / 2 + 1;
  const Array taper =
      Array::LinSpaced(length, 0.5, static_cast<double>(length) - 0.5) * kPi / length;
  const Array window = taper.sin().square();
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  Eigen::ArrayXXcd cross = Eigen::ArrayXXcd::Zero(bins, folds);
  Array x_power = Array::Zero(bins), y_power = x_power;
  Eigen::ArrayXcd x(bins), y(bins);
  for (Index i = 0; i < odd.trials * pieces; ++i) {
    const Index start =
        times.start + i % pieces * (times.size - length) / std::max<Index>(pieces - 1, 1);
    const auto transform = [&](const Vector& values, Eigen::ArrayXcd& spectrum) {
      const auto row = Matrix::Map(values.data(), odd.rows, odd.times()).row(i / pieces);
      const Array piece = row.segment(start, length).transpose().array() * window;
      fft.fwd(spectrum.data(), piece.data(), length);
    };
    transform(odd.source, x);
    transform(odd.target, y);
    cross.col(i * folds / (odd.trials * pieces)) += x.conjugate() * y;
    x_power += x.abs2();
    y_power += y.abs2();
  }
  Array gains = Array::Zero(bins);
  gains.segment(used.start, used.size) =
      (x_power * y_power + kTiny).rsqrt().segment(used.start, used.size);
  Matrix lags(length, folds);
  for (Index fold = 0; fold < folds; ++fold) {
    x = cross.col(fold) * gains;
    fft.inv(lags.col(fold).data(), x.data(), length);
  }
  return lags;
}

// The phase slope index is the difference of two energies: that of the lags at which x leads, and
// that of the others.
struct Slope {
  double forward = 0, backward = 0;
  double z = 0;  // the difference over its jackknife error
};

Slope phase_slope(const Matrix& lags) {
  const Index length = lags.rows(), half = length / 2 - 1;
  const Array weights =
      (Array::LinSpaced(half, 1, static_cast<double>(half)) * 2 * kPi / length).sin();
  const auto energy = [&](const Matrix& side, Array& left_out) {
    const Vector sum = side.rowwise().sum();
    left_out = (side.colwise() - sum).cwiseAbs2().transpose().lazyProduct(weights.matrix());
    return (weights * (sum.cwiseAbs2() - side.rowwise().squaredNorm()).array()).sum();
  };
  Array ahead, behind;
  Slope slope{energy(lags.middleRows(1, half), ahead),
              energy(lags.bottomRows(half).colwise().reverse(), behind)};
  const Array slopes = ahead - behind;
  slope.z = slopes.mean() / std::sqrt((slopes - slopes.mean()).square().sum() + kTiny);
  return slope;
}

// Between two frequencies, in cycles a sample, from pieces of up to `wanted` samples.
Slope slope_within(const View& odd, Span times, Index wanted, double low, double high) {
  const Index length = std::min(wanted, times.size) / 4 * 4;
  if (length == 0) return {};
  const auto bin = [&](double frequency) {
    return std::lround(frequency * static_cast<double>(length));
  };
  const Span bins = overlap({bin(low), bin(high) + 1 - bin(low)}, {0, length / 2 + 1});
  return bins.size > 1 ? phase_slope(coherency_lags(odd, times, length, bins)) : Slope{};
}

Slope slope_around(const View& odd, const Effect& effect, const Search& search) {
  const Index wanted = std::max<Index>(
      std::lround(kPieceCycles / search.frequencies(effect.frequency)), kShortestPiece);
  const Span& range = effect.peak.range;
  return slope_within(odd, effect.times, wanted, search.frequencies(range.start) / kWider,
                      search.frequencies(end_of(range) - 1) * kWider);
}

}  // namespace

bool is_one_way(const View& odd, const Effect& effect, const Search& search, double doubt) {
  const auto amplitude = [&](bool backward) {
    return Response(one_way(odd, backward), effect.times, search).amplitude(effect.peak.range);
  };
  const Estimate back = amplitude(true);
  return back.value - doubt * back.error < kLesserAmplitude * amplitude(false).value;
}

bool is_firm(const View& odd, const Effect& effect, const Search& search, bool mixed) {
  const Slope near = slope_around(odd, effect, search);
  if (near.z < -kContrarySlope) return false;
  if (near.z > kClearSlope || !mixed) return true;
  const double overall = slope_within(odd, effect.times, kBroadPiece, 0, 0.5).z;
  if (overall > kClearSlope && near.z > 0) return true;
  return overall >= 0 && (std::max(near.backward, 0.0) < kLesserEnergy * near.forward ||
                          is_one_way(odd, effect, search));
}

}  // namespace msgranger
