#include "core/describe/response.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <set>
#include <unsupported/Eigen/FFT>

#include "core/linalg/dense.h"
#include "core/linalg/series.h"
#include "core/link/band_pass.h"
#include "core/score/frequencies.h"

namespace msgranger {
namespace {

constexpr double kTiny = 1e-100;  // keeps 0 / 0 at zero

// The thresholds of the estimates. None of them changes a p-value.
// For a peak:
constexpr double kLeastCycles = 12;  // over all trials; with fewer, noise would pass for one
constexpr double kEvident = 12;      // a chi-squared statistic that noise gives one grid in twenty
constexpr double kChosen = 1.5;     // the standard errors that the best of some ten estimates gains
constexpr double kEdgeDoubt = 1.5;  // standard errors below half, beyond which no edge is sought
constexpr double kShiftCost = 4;  // beside the copies' penalty, since shifts are tried more finely
constexpr double kStandsOut = 3.5;  // standard errors above the mean, which few frequencies reach
constexpr double kUneven = 1.645;   // and those of a flat spectrum's misfit, once in twenty
// For two peaks:
constexpr double kClearFall = 2.6;   // standard errors, which chance gives once in a hundred
constexpr double kSlightFall = 1.2;  // and once in nine, which is enough beside the other signs
constexpr Index kFarApart = 6;       // places: one and a half octaves, three times a term's width
constexpr double kRivalPeak = 0.6;   // of the amplitude; spill from so far is well below this

// Each trial's sum of the scores at each lag, trials x lags. Two more rows have the sum of all
// their squares, and the sum over an odd view's second half. By the Fourier transform, for lags
// that number thousands.
Matrix transformed_lag_sums(const View& view, Span times, Index lags) {
  using Spectrum = Eigen::VectorXcd;
  const Span past = overlap({times.start - lags, times.size + lags}, {0, view.times()});
  Index length = 4;
  while (length < times.size + lags) length *= 2;
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  Vector series(length);
  const auto transform = [&](Span span, const auto& value) {
    series.setZero();
    for (Index t = span.start; t < end_of(span); ++t) series(t - past.start) = value(t * view.rows);
    Spectrum spectrum(length / 2 + 1);
    fft.fwd(spectrum.data(), series.data(), length);
    return spectrum;
  };
  Eigen::MatrixXcd products = Eigen::MatrixXcd::Zero(length / 2 + 1, view.trials + 2);
  for (Index j = 0; j < view.rows; ++j) {
    const auto unit = [&](Index at) { return view.units.empty() ? j : Index{view.units[at + j]}; };
    const auto now = [&](Index at) { return view.target(at + j) * view.scale(at + j); };
    const auto before = [&](Index at) { return view.source(at + j); };
    const Spectrum source = transform(past, before).conjugate();
    std::set<Index> units{unit(times.start * view.rows)};
    for (Index t = times.start; view.overlap && t < end_of(times); ++t)
      units.insert(unit(t * view.rows));
    for (const Index own : units) {
      const Spectrum sums = source.cwiseProduct(
          transform(times, [&](Index at) { return unit(at) == own ? now(at) : 0; }));
      products.col(own) += sums;
      if (j >= view.trials) products.col(view.trials + 1) += sums;
    }
    products.col(view.trials) +=
        transform(past, [&](Index at) { return before(at) * before(at); })
            .conjugate()
            .cwiseProduct(transform(times, [&](Index at) { return now(at) * now(at); }));
  }
  Matrix sums(products.cols(), lags);
  for (Index row = 0; row < sums.rows(); ++row) {
    fft.inv(series.data(), products.col(row).data(), length);
    sums.row(row) = series.segment(1, lags);
  }
  return sums;
}

// The same, by plain sums, for trials that share no samples.
Matrix direct_lag_sums(const View& view, Span times, Index lags) {
  const Index seen = std::min(lags, end_of(times) - 1);
  const Index first = std::max<Index>(times.start - seen, 0),
              from = (times.start - first) * view.rows;
  const auto during = [&](const Vector& values, Index start) {
    return values.segment(start * view.rows, (end_of(times) - start) * view.rows);
  };
  const Vector now = during(view.target, times.start).cwiseProduct(during(view.scale, times.start));
  const auto before = during(view.source, first);
  const Matrix rows = Lagged(before, view.rows, view.rows, seen).row_dots(now, from, view.rows);
  Matrix sums = Matrix::Zero(view.trials + 2, lags);
  sums.topLeftCorner(view.trials, seen) = rows.topRows(view.trials);
  if (view.rows > view.trials) {
    sums.topLeftCorner(view.trials, seen) += rows.bottomRows(view.trials);
    sums.row(view.trials + 1).head(seen) = rows.bottomRows(view.trials).colwise().sum();
  }
  sums.row(view.trials).head(seen) =
      Lagged(before.cwiseAbs2(), view.rows, view.rows, seen).dots(now.cwiseAbs2(), from);
  return sums;
}

Matrix lag_sums(const View& view, Span times, Index lags) {
  constexpr Index kMostDirect = 600;  // about where the two cost the same
  const bool direct = !view.overlap && std::min(lags, times.size) <= kMostDirect;
  return direct ? direct_lag_sums(view, times, lags) : transformed_lag_sums(view, times, lags);
}

// How much more the trials' pairs of scores vary than the `variance` that white noise gives their
// sum. Around an evoked response they do. An excess that may be chance is not counted, unless the
// trials overlap, which is sure to cause one.
double spread(const Matrix& scores, double variance, bool overlap) {
  const double chance = overlap ? 0 : 2 / std::sqrt(static_cast<double>(scores.rows()));
  const double squares = (scores.rowwise() - scores.colwise().mean()).squaredNorm();
  return std::max(squares / (2 * variance) / (1 + chance), 1.0);
}

}  // namespace

Response::Response(const View& view, Span times, const Search& search)
    : search_(search),
      duration_(static_cast<double>(times.size)),
      shifts_(search.frequencies.size()),
      statistics_(Array::Zero(search.frequencies.size())),
      shares_(statistics_),
      errors_(statistics_) {
  const Matrix sums = lag_sums(view, times, BandPass(search.frequencies(0)).lags() + search.reach);
  const Array variances = sums.row(view.trials);
  const Vector seen = (variances > 1e-9 * variances.maxCoeff() + kTiny).cast<double>();
  spread_ = (seen.array() > 0).select(variances.sqrt(), 0);
  // As z scores, so that the lags at which the source was loudest do not speak for all.
  const Matrix by_trial =
      sums.topRows(view.trials) * (seen.array() / (spread_ + kTiny)).matrix().asDiagonal();
  const Vector z = by_trial.colwise().sum();
  z_ = z;
  const Vector backward =
      sums.row(view.trials + 1).transpose().array() * seen.array() / (spread_ + kTiny);
  const auto scale = view.scale.segment(times.start * view.rows, times.size * view.rows);
  const double count = static_cast<double>((scale.array() > 0).count()) + kTiny;
  lowest_ = (search.frequencies < std::max(kLeastCycles / count, 1 / duration_)).count();

  for (Index f = 0; f < search.frequencies.size(); ++f) {
    const BandPass filter(search.frequencies(f));
    const Index lags = filter.lags();
    const Matrix taps = filter.taps();
    const Matrix white = product(taps, filter.whitener());
    const Vector squares = white.rowwise().squaredNorm() / 2;
    const double penalty =
        delay_penalty(copy_delays(search.frequencies(f), search.reach).size()) + kShiftCost;
    const auto variance = [&](Index shift) {
      return squares.dot(seen.segment(shift, lags)) + kTiny;
    };
    double best = -1;
    for (Index shift = 0; shift < search.reach; shift += 1 + lags / 12) {
      const double statistic =
          white.transpose().lazyProduct(z.segment(shift, lags)).squaredNorm() / variance(shift);
      const double merit = statistic - (shift > 0 ? penalty : 0);
      if (merit <= best) continue;
      best = merit;
      statistics_(f) = statistic;
      shifts_[f] = shift;
    }
    const double excess = spread(product(by_trial.middleCols(shifts_[f], lags), white),
                                 variance(shifts_[f]), view.overlap);
    statistics_(f) /= excess;
    // Where the other direction has the larger scores, an odd part is that one's lead.
    const Vector back = white.transpose().lazyProduct(backward.segment(shifts_[f], lags));
    const Vector all = white.transpose().lazyProduct(z.segment(shifts_[f], lags));
    if (back.norm() > (all - back).norm()) statistics_(f) = 0;
    // An early stretch sees only the first lags of a slow frequency's terms.
    const double energy = taps.rowwise().squaredNorm().dot(seen.segment(shifts_[f], lags)) + kTiny;
    const double unit = excess * energy / (2 * count);
    shares_(f) = (statistics_(f) - 2) * unit;
    errors_(f) = std::sqrt(unit);
  }
  amplitudes_ = shares_.max(0).sqrt();
}

Peak Response::peak(Index frequency) const {
  const Index first = std::min(lowest_, frequency);
  const Index last = shares_.size() - 1;
  // A peak is chosen for being high, and the lowest frequencies are the noisiest. So it is judged
  // by a lower limit.
  const Array assured = amplitudes_ - kChosen * errors_;
  const auto half = [&](Index top) {
    return std::max(assured(top), amplitudes_(top) / 2) / std::sqrt(2.0);
  };
  // An edge moves outwards for as long as that adds evidence of more than half the peak's share.
  const auto edge = [&](Index top, Index step) {
    Index found = top;
    double gain = 0;
    for (Index f = top + step; f >= first && f <= last && gain > -kEdgeDoubt; f += step) {
      gain += (amplitudes_(f) - half(top)) / errors_(f);
      if (gain <= 0) continue;
      found = f;
      gain = 0;
    }
    return found;
  };
  const auto around = [&](Index top) {
    return Span{edge(top, -1), edge(top, 1) - edge(top, -1) + 1};
  };

  const Array evident =
      (statistics_ < std::min(kEvident, statistics_(frequency))).select(-1, assured);
  Index top = frequency;
  for (Index before = -1; top != before;) {
    before = top;
    const Span range = around(top);
    evident.segment(range.start, range.size).maxCoeff(&top);
    top += range.start;
  }
  if (top > first && shares_(top - 1) > shares_(top)) --top;

  const Span range = around(top);
  const auto crossing = [&](Index inside, Index step) {
    const auto place = static_cast<double>(inside);
    if (inside + step < 0 || inside + step > last) return place;
    const double fall = shares_(inside) - shares_(inside + step) + kTiny;
    return place + static_cast<double>(step) *
                       std::clamp((shares_(inside) - half(top) * half(top)) / fall, 0.0, 1.0);
  };
  Peak peak{range, top, static_cast<double>(top), crossing(range.start, -1),
            crossing(range.start + range.size - 1, 1)};
  if (top > 0 && top < last) {  // the top of a parabola
    const double bend = 2 * shares_(top) - shares_(top - 1) - shares_(top + 1);
    if (bend > 0) {
      peak.place += std::clamp((shares_(top + 1) - shares_(top - 1)) / (2 * bend), -0.5, 0.5);
      peak.place = std::clamp(peak.place, peak.low, peak.high);
    }
  }

  // Neighbours share their noise, so the misfit of a flat spectrum varies about twice as much as a
  // chi-squared variable does.
  Array weights = errors_.square().inverse();
  weights.head(first).setZero();
  const double level = (weights * amplitudes_).sum() / weights.sum();
  const double misfit = (weights * (amplitudes_ - level).square()).sum();
  const auto size = static_cast<double>(last - first);
  // That misfit is spread over the grid, and a narrow peak that is just significant adds little.
  const bool stands_out = amplitudes_(frequency) - amplitude({first, last + 1 - first}).value >
                          kStandsOut * errors_(frequency);
  const bool brief = duration_ * search_.frequencies(top) < 1;
  if (brief || range.size > last - first ||
      (misfit < size + kUneven * std::sqrt(4 * size) && !stands_out)) {
    return {{0, last + 1}, top, kUnknown, kUnknown, kUnknown};
  }
  return peak;
}

bool Response::falls(Index from, Index to, double share, double errors) const {
  const Index step = to > from ? 1 : -1;
  for (Index f = from; f != to + step && f >= std::min(lowest_, from); f += step) {
    const double fall = amplitudes_(from) - amplitudes_(f);
    if (fall > (1 - std::sqrt(share)) * amplitudes_(from) &&
        fall > errors * std::hypot(errors_(from), errors_(f))) {
      return true;
    }
  }
  return false;
}

bool Response::stands_apart(Index frequency, Index top) const {
  if (falls(frequency, top, 0.35, kClearFall)) return true;
  // The spill of two peaks fills the valley between them. A shallow one will do for a peak that is
  // far from the other, nearly as high, and clear on its far side.
  const Index far_end = frequency < top ? 0 : amplitudes_.size() - 1;
  return std::abs(frequency - top) >= kFarApart &&
         amplitudes_(frequency) > kRivalPeak * amplitudes_(top) &&
         falls(frequency, top, 0.7, kSlightFall) && falls(frequency, far_end, 0.3, kClearFall);
}

Estimate Response::amplitude(Span frequencies) const {
  const Array weights = errors_.segment(frequencies.start, frequencies.size).square().inverse();
  const double share = (weights * shares_.segment(frequencies.start, frequencies.size)).sum();
  // Neighbours share their noise, so about three of them count as one.
  const double information = std::max(weights.sum() / 3, weights.maxCoeff());
  return {std::sqrt(std::max(share / weights.sum(), 0.0)), 1 / std::sqrt(information)};
}

Index Response::clearest(Span frequencies) const {
  Index best = 0;
  statistics_.segment(frequencies.start, frequencies.size).maxCoeff(&best);
  return frequencies.start + best;
}

}  // namespace msgranger
