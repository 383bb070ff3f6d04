#include "core/describe/strength.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/linalg/dense.h"
#include "core/model/priors.h"

namespace msgranger {
namespace {

// The independent products in a cell. With fewer, the jackknife leaves some of the bias.
constexpr double kCellSize = 32;
// With fewer trials, the jackknife leaves out stretches of time instead, and of all trials at once:
// having lost their mean, so few are far from independent.
constexpr Index kLeastTrials = 6;
constexpr Index kPieces = 8;
constexpr Index kOverlapFolds = 10;  // neighbouring trials that overlap must be left out together
constexpr Index kMostFolds = 64;
// A longer piece would only resolve frequencies more finely than any effect needs.
constexpr double kLongestPiece = 512;

Index whole(double value) { return std::max<Index>(std::lround(value), 1); }

// The targets, and below them the sources of `lag` samples before, with a column for each time.
Matrix paired_rows(const View& view, Span times, Index lag) {
  Matrix series = Matrix::Zero(2 * view.rows, times.size);
  for (Index t = std::max(times.start, lag); t < end_of(times); ++t) {
    double* column = series.col(t - times.start).data();
    for (Index j = 0, at = t * view.rows; j < view.rows; ++j, ++at) {
      const Index before = at - lag * view.rows;
      // What an unseen part of the source explains must not count as noise.
      if (view.scale(before) == 0) continue;
      column[j] = view.steady(at);
      column[view.rows + j] = view.source(before) * view.scale(at);
    }
  }
  return series;
}

// Measures one range of frequencies in stretches of one duration.
class Meter {
 public:
  Meter(const View& view, Index duration, double low, double high) : rows_(view.rows) {
    const bool few = view.rows < kLeastTrials;
    const Index least = few ? std::min(kPieces, duration) : 1;
    const Index longest = whole(std::max(kLongestPiece, 4 / (high - low)));
    pieces_ = std::max(least, Blocks{duration, longest}.count());
    const Index length = Blocks{duration, pieces_}.count();
    const Index rows = pieces_ * view.rows;
    folds_ = std::min(few ? pieces_ : view.rows, view.overlap ? kOverlapFolds : kMostFolds);
    for (Index row = 0; row < rows; ++row) fold_of_.push_back(row * folds_ / rows);
    row_step_ = few ? 1 : pieces_;
    piece_step_ = few ? view.rows : 1;
    const Index bins = whole((high - low) * static_cast<double>(length));
    cells_ = std::min(
        bins, whole(static_cast<double>(bins * std::max(rows - pieces_, pieces_)) / kCellSize));
    waves_.resize(length, 2 * bins);
    for (Index bin = 0; bin < bins; ++bin) {
      const double place = (static_cast<double>(bin) + 0.5) / static_cast<double>(bins);
      const std::complex<double> turn = std::polar(1.0, 2 * kPi * (low + place * (high - low)));
      std::complex<double> wave = 1;
      for (Index t = 0; t < length; ++t, wave *= turn) {
        waves_.block<1, 2>(t, 2 * bin) << wave.real(), wave.imag();
      }
    }
  }

  // The mean over the cells: without each fold in turn, and last with all. `paired` is a stretch of
  // paired_rows().
  Array measure(const MatrixView& paired) const {
    if (paired.isZero(0)) return Array::Constant(folds_ + 1, kUnknown);
    const Index rows = pieces_ * rows_, bins = waves_.cols() / 2;
    const Eigen::ArrayXXd spectra = transform(paired);
    Array total = Array::Zero(folds_ + 1), unexplained = Array::Ones(folds_ + 1);
    Eigen::ArrayX4d products(rows, 4), sums(folds_ + 1, 4);
    for (Index cell = 0; cell < cells_; ++cell) {
      products.setZero();
      for (Index bin = cell * bins / cells_; bin < (cell + 1) * bins / cells_; ++bin) {
        const auto a = spectra.col(2 * bin).head(rows), b = spectra.col(2 * bin + 1).head(rows);
        const auto c = spectra.col(2 * bin).tail(rows), d = spectra.col(2 * bin + 1).tail(rows);
        products.col(0) += a * c + b * d;
        products.col(1) += b * c - a * d;
        products.col(2) += a.square() + b.square();
        products.col(3) += c.square() + d.square();
      }
      for (Index i = 0; i < 4; ++i) {
        sums.col(i).setConstant(products.col(i).sum());
        for (Index row = 0; row < rows; ++row) sums(fold_of_[row], i) -= products(row, i);
      }
      constexpr double kMost = 1 - 1e-6;  // a noiseless copy must not give infinity
      const auto coherence =
          (sums.col(0).square() + sums.col(1).square()) / (sums.col(2) * sums.col(3) + 1e-300);
      unexplained *= 1 - coherence.max(0).min(kMost);
      constexpr Index kCellsALog = 32;  // whose product cannot underflow
      if ((cells_ - 1 - cell) % kCellsALog != 0) continue;
      total -= unexplained.log();
      unexplained.setOnes();
    }
    return total / static_cast<double>(cells_);
  }

 private:
  // A row for each piece of each row of `paired`.
  Matrix transform(const MatrixView& paired) const {
    const Index length = waves_.rows();
    if (pieces_ == 1) return product(paired, waves_.topRows(paired.cols()));
    Matrix series = Matrix::Zero(2 * pieces_ * rows_, length);
    for (Index piece = 0; piece * length < paired.cols(); ++piece) {
      const Index size = std::min(length, paired.cols() - piece * length);
      for (Index j = 0; j < 2 * rows_; ++j) {
        series.row(j / rows_ * pieces_ * rows_ + j % rows_ * row_step_ + piece * piece_step_)
            .head(size) = paired.row(j).segment(piece * length, size);
      }
    }
    return product(series, waves_);
  }

  Index rows_;
  Index pieces_;
  Index row_step_, piece_step_;  // which make the rows of a fold neighbours
  Index folds_;
  std::vector<Index> fold_of_;  // each row
  Index cells_;
  Matrix waves_;  // a piece's times x (2 bins)
};

Strength jackknife(const Array& estimates) {
  const Index folds = estimates.size() - 1;
  const auto df = static_cast<double>(folds - 1);
  const double mean = estimates.head(folds).mean();
  const double squares = (estimates.head(folds) - mean).square().sum();
  return {estimates(folds) + df * (estimates(folds) - mean), std::sqrt(squares * df / (df + 1)),
          df};
}

// The times at which the target can be set against the source of `lag` samples before.
Span measurable(const View& view, Span times, Index lag) {
  Index first = 0;
  while (first < view.times() && view.scale.segment(first * view.rows, view.rows).isZero(0))
    ++first;
  const Span seen = overlap(times, {first + lag, view.times()});
  return seen.size > 0 ? seen : times;
}

}  // namespace

Strength box_strength(const View& view, Span times, double low, double high, Index lag) {
  // The box is cut in time too, so that a coupling which changes in it does not cancel.
  constexpr Index kMostStretches = 4;
  constexpr double kLeastBins = 16;  // which still resolve a peak within the box
  times = measurable(view, times, lag);
  const double bins = (high - low) * static_cast<double>(times.size);
  const double cells = bins * static_cast<double>(view.rows) / kCellSize;
  const Index count = std::min(whole(std::min(bins / kLeastBins, cells / 2)), kMostStretches);
  const Blocks stretches{times.size, Blocks{times.size, count}.count()};
  const Meter meter(view, stretches.size, low, high);
  Array total;
  double measured = 0;
  for (Index i = 0; i < stretches.count(); ++i) {
    const Array own = meter.measure(
        paired_rows(view, {times.start + i * stretches.size, stretches.span(i).size}, lag));
    if (i == 0) total.setZero(own.size());
    if (std::isnan(own(0))) continue;
    total += own;
    ++measured;
  }
  Strength strength = jackknife(total / measured);
  // The source's innovations have errors of their own fit, which no fold leaves out. They take
  // about that share off the coherence, and matter only where it is nearly one.
  strength.error = std::hypot(strength.error, view.fitted * std::expm1(strength.nats));
  return strength;
}

StrengthMap map_strength(const View& view, const Search& search, const std::vector<Index>& lags,
                         Index skip, const Blocks& shown) {
  constexpr double kHalfWidth = 1.19;  // a box spans half an octave
  constexpr double kLeastCycles = 2;
  constexpr Index kSteps = 4;  // the boxes that share a time
  StrengthMap map{Matrix(shown.count(), search.frequencies.size()), {}};
  map.errors = map.nats;
  Matrix paired;
  for (Index f = 0; f < search.frequencies.size(); ++f) {
    const double frequency = search.frequencies(f);
    const double low = frequency / kHalfWidth, high = std::min(frequency * kHalfWidth, 0.5);
    const Span all = measurable(view, {skip, shown.times}, lags[f]);
    const Index wanted = whole(std::max(kCellSize / (high - low) / static_cast<double>(view.rows),
                                        kLeastCycles / frequency));
    const Index duration =
        search.steady ? all.size : std::min(std::max(wanted, 2 * kSteps * shown.size), all.size);
    const Meter meter(view, duration, low, high);
    if (f == 0 || lags[f] != lags[f - 1]) paired = paired_rows(view, all, lags[f]);
    const Index steps = Blocks{kSteps * (all.size - duration), duration}.count();
    const double step =
        static_cast<double>(all.size - duration) / static_cast<double>(std::max<Index>(steps, 1));
    Eigen::ArrayX2d boxes(steps + 2, 2);
    for (Index i = 0; i <= steps; ++i) {
      const Strength own = jackknife(
          meter.measure(paired.middleCols(std::lround(step * static_cast<double>(i)), duration)));
      boxes.row(i) << own.nats, own.error;
    }
    boxes.row(steps + 1) = boxes.row(steps);
    for (Index block = 0; block < shown.count(); ++block) {
      const Span span = shown.span(block);
      const auto start =
          static_cast<double>(2 * (skip + span.start - all.start) + span.size - duration) / 2;
      const double place = std::clamp(start / (step + 1e-9), 0.0, static_cast<double>(steps));
      const auto i = static_cast<Index>(place);
      Eigen::Array2d mixed =
          boxes.row(i) + (boxes.row(i + 1) - boxes.row(i)) * (place - std::floor(place));
      if (view.scale.segment((skip + span.start) * view.rows, span.size * view.rows).isZero(0))
        mixed = kUnknown;
      map.nats(block, f) = mixed(0);
      map.errors(block, f) = mixed(1);
    }
  }
  return map;
}

}  // namespace msgranger
