#include "core/describe/direction.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>

#include "core/model/priors.h"

namespace msgranger {
namespace {

constexpr double kTiny = 1e-300;  // keeps 0 / 0 at zero

// In standard errors: a slope that is for a lead, as in the test of Nolte et al. (2008); one that
// is against it; and the margin of the other direction's amplitude.
constexpr double kFor = 2, kAgainst = -1, kMargin = 1.5;
constexpr double kHalfPower = 0.707;  // as an amplitude
constexpr double kWider = 2.5;        // on either side; more would take in a lead the other way
// A piece has this many cycles and samples. The phase slope weighs a lag by its length up to a
// quarter of the piece, and it is that weight which keeps mixing, with its short lags, out.
constexpr double kPieceCycles = 10;
constexpr Index kShortestPiece = 64;
constexpr Index kBroadPiece = 100;  // for all frequencies at once

// Lags x folds: what each fold of the data adds to the Fourier transform of the coherency in the
// `used` bins. It is that of the channels, since unmixing them can bend it too. Lags at which x
// leads come first, and those at which y leads last.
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
    const auto piece = [&](const Vector& values) -> Array {
      return Matrix::Map(values.data(), odd.rows, odd.times())
          .row(i / pieces)
          .segment(start, length);
    };
    const auto transform = [&](Index channel, Eigen::ArrayXcd& spectrum) {
      const Array values = window * (odd.mixing(channel, 0) * piece(odd.source) +
                                     odd.mixing(channel, 1) * piece(odd.target));
      fft.fwd(spectrum.data(), values.data(), length);
    };
    transform(0, x);
    transform(1, y);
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

// The phase slope index, over its jackknife error. It is the difference of two energies: that of
// the lags at which x leads, and that of the others.
double phase_slope(const Matrix& lags) {
  const Index length = lags.rows(), half = length / 2 - 1;
  const Vector weights =
      (Array::LinSpaced(half, 1, static_cast<double>(half)) * 2 * kPi / length).sin();
  const auto without_each_fold = [&](const Matrix& side) -> Array {
    const Vector sum = side.rowwise().sum();
    return (side.colwise() - sum).cwiseAbs2().transpose().lazyProduct(weights);
  };
  const Array slopes = without_each_fold(lags.middleRows(1, half)) -
                       without_each_fold(lags.bottomRows(half).colwise().reverse());
  return slopes.mean() / std::sqrt((slopes - slopes.mean()).square().sum() + kTiny);
}

// Between two frequencies, in cycles a sample, from pieces of up to `wanted` samples.
double slope_within(const View& odd, Span times, Index wanted, double low, double high) {
  const Index length = std::min(wanted, times.size) / 4 * 4;
  if (length == 0) return 0;
  const auto bin = [&](double frequency) {
    return std::lround(frequency * static_cast<double>(length));
  };
  const Span bins = overlap({bin(low), bin(high) + 1 - bin(low)}, {0, length / 2 + 1});
  return bins.size > 1 ? phase_slope(coherency_lags(odd, times, length, bins)) : 0;
}

Slopes phase_slopes(const View& odd, Span times, Span frequencies, Index clearest,
                    const Search& search) {
  const Index piece =
      std::max<Index>(std::lround(kPieceCycles / search.frequencies(clearest)), kShortestPiece);
  return {slope_within(odd, times, piece, search.frequencies(frequencies.start) / kWider,
                       search.frequencies(end_of(frequencies) - 1) * kWider),
          slope_within(odd, times, kBroadPiece, 0, 0.5)};
}

bool is_firm(const Slopes& slopes, bool one_way, bool mixed) {
  return slopes.nearby >= kAgainst && (!mixed || one_way || slopes.overall > kFor);
}

Ways both_ways(const View& odd, Span times, Span frequencies, const Search& search) {
  const auto amplitude = [&](bool backward) {
    return Response(one_way(odd, backward), times, search).amplitude(frequencies);
  };
  return {amplitude(false).value, amplitude(true)};
}

bool is_one_way(const Ways& ways, double share = kHalfPower, double errors = kMargin) {
  return ways.backward.value + errors * ways.backward.error < share * ways.forward;
}

}  // namespace

bool is_one_way(const View& odd, const Effect& effect, const Search& search, double share,
                double errors) {
  return is_one_way(both_ways(odd, effect.times, effect.peak.range, search), share, errors);
}

bool is_firm(const View& odd, const Effect& effect, const Search& search, bool mixed) {
  const Span& range = effect.peak.range;
  return is_firm(phase_slopes(odd, effect.times, range, effect.frequency, search),
                 is_one_way(both_ways(odd, effect.times, range, search)), mixed);
}

Bearing bearing(const View& odd, Span times, Span frequencies, Index clearest,
                const Search& search) {
  Bearing own{{}, phase_slopes(odd, times, frequencies, clearest, search)};
  const Index size = std::max<Index>(times.size / 3, 1);
  for (Index i = 0; i < 3; ++i) {
    const Span third{times.start + i * (times.size - size) / 2, size};
    own.thirds[i] = both_ways(odd, third, frequencies, search);
  }
  return own;
}

bool is_firm(const std::vector<Bearing>& subjects, bool mixed) {
  const double root = std::sqrt(static_cast<double>(subjects.size()));
  Bearing all{};
  for (const Bearing& own : subjects) {
    all.slopes.nearby += own.slopes.nearby / root;
    all.slopes.overall += own.slopes.overall / root;
    for (std::size_t i = 0; i < all.thirds.size(); ++i) {
      Ways& sum = all.thirds[i];
      sum.forward += own.thirds[i].forward;
      sum.backward.value += own.thirds[i].backward.value;
      sum.backward.error = std::hypot(sum.backward.error, own.thirds[i].backward.error);
    }
  }
  const auto holds = [](const Ways& ways) { return is_one_way(ways); };
  return is_firm(all.slopes, std::all_of(all.thirds.begin(), all.thirds.end(), holds), mixed);
}

}  // namespace msgranger
