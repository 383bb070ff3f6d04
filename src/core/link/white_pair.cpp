#include "core/link/white_pair.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>

#include "core/linalg/dense.h"
#include "core/linalg/series.h"
#include "core/link/blocks.h"
#include "core/link/equation.h"
#include "core/model/level.h"

namespace msgranger {
namespace {

// The lags of the first filter, and the bins of each further one: enough for a few rhythms.
constexpr int kOrder = 12;
constexpr Index kSlowTerms = 12;
constexpr Index kSamplesEach = 20;  // for a lag of the filter, which then adds 5% to the noise
// A noise level follows a fiftieth of the trial, or else as many samples: good to a tenth.
constexpr double kLevelDetail = 50;

// The number of complete samples just before each observation, up to `most`; -1 at a gap.
Eigen::ArrayXi complete_lags(const Vector& present, Index trials, int most) {
  Eigen::ArrayXi depth(present.size());
  for (Index at = 0; at < depth.size(); ++at) {
    const int before = at < trials ? -1 : depth(at - trials);
    depth(at) = present(at) > 0 ? std::min(before + 1, most) : -1;
  }
  return depth;
}

// The products of both channels' last `order` + 1 samples, where all are there. Row 2 i + c is
// channel c, with the oldest sample first.
Matrix lagged_products(const Matrix& values, const Eigen::ArrayXi& depth, Index trials, int order) {
  constexpr Index kChunk = 256;
  const Index size = 2 * (Index{order} + 1);
  Matrix gram = Matrix::Zero(size, size);
  Matrix chunk(size, kChunk);
  Matrix products(size, size);
  for (Index at = 0; at < depth.size();) {
    Index filled = 0;
    for (; at < depth.size() && filled < kChunk; ++at) {
      if (depth(at) < order) continue;
      for (Index i = 0; i <= order; ++i) {
        chunk.col(filled).segment<2>(2 * i) = values.row(at - (order - i) * trials);
      }
      ++filled;
    }
    if (filled == 0) break;
    multiply_transposed(chunk.leftCols(filled), chunk.leftCols(filled), products);
    gram += products;
  }
  gram.diagonal() *= 1 + 1e-12;  // low-passed signals are all but collinear
  return gram;
}

Matrix cholesky(const Matrix& gram) {
  const Eigen::LLT<Matrix> factor(gram);
  if (factor.info() != Eigen::Success) throw NumericalError("two channels have too few samples");
  return factor.matrixL();
}

// The 2 x 2 map that leaves the innovations uncorrelated, and favours neither channel.
Eigen::Matrix2d unmixing(const Matrix& gram) {
  const Eigen::Matrix2d root = cholesky(gram).bottomRightCorner<2, 2>();
  const Eigen::Vector2d spread = root.rowwise().norm();
  const double correlation = root(1, 0) / spread(1);
  const double leak = correlation / (1 + root(1, 1) / spread(1));
  return (Eigen::Matrix2d() << 1, -leak, -leak, 1).finished() * spread.cwiseInverse().asDiagonal();
}

// Row p holds the one filter of order p that predicts both channels best, with errors of one size.
Matrix common_filters(const Matrix& gram, const Eigen::Matrix2d& unmix) {
  const Eigen::Matrix2d metric = unmix.transpose() * unmix;
  const Index size = gram.rows() / 2;
  const Matrix pooled = Matrix::NullaryExpr(size, size, [&](Index i, Index j) {
    return gram.block<2, 2>(2 * i, 2 * j).cwiseProduct(metric).sum();
  });
  return cholesky(pooled).triangularView<Eigen::Lower>().solve(Matrix::Identity(size, size));
}

// Each observation gets the filter of as many lags as it has; `filters` has them as columns.
Matrix filter_channels(const Matrix& values, const Eigen::ArrayXi& depth, const Matrix& filters,
                       Index trials) {
  const Index order = filters.cols() - 1;
  Matrix errors(values.rows(), 2);
  for (const Index c : {0, 1}) {
    errors.col(c) =
        Lagged(values.col(c), 0, trials, order + 1).filtered(filters.col(order).reverse());
  }
  for (Index at = 0; at < depth.size(); ++at) {
    const Index lags = depth(at);
    if (lags >= order) continue;
    errors.row(at).setZero();
    for (Index i = 0; i <= lags; ++i) {
      errors.row(at) += filters(i, lags) * values.row(at - (lags - i) * trials);
    }
  }
  return errors;
}

// Takes from both channels what their past predicts alike, in bins of lags. A short filter cannot
// flatten a rhythm that is slow for the sampling rate.
void remove_slow_past(WhitePair& pair, Index bin) {
  const Index step = bin * pair.trials;
  const std::array<Vector*, 2> channels{&pair.x, &pair.y};
  std::vector<Lagged> pasts;
  Vector covariances = Vector::Zero(kSlowTerms), weights = covariances;
  for (const Vector* own : channels) {
    const Vector sums = bin_sums(*own, pair.trials, bin);
    const Lagged& past = pasts.emplace_back(sums, pair.trials, step, kSlowTerms);
    covariances += past.dots(sums, pair.trials);
    weights += past.dots(*own);
  }
  Matrix gram = Matrix::NullaryExpr(kSlowTerms, kSlowTerms,
                                    [&](Index i, Index j) { return covariances(std::abs(i - j)); });
  invert_positive(gram);
  weights = gram * weights;
  for (const std::size_t i : {0, 1}) *channels[i] -= pasts[i].filtered(weights);
  pair.x.array() *= pair.present.array();
  pair.y.array() *= pair.present.array();
}

// Divides both channels by one noise level for each trial, and one for each time. In between they
// lose their mean over trials, which would otherwise copy a loud trial into all the others.
void level_noise(WhitePair& pair, const std::vector<int>& sets) {
  const Index times = pair.times();
  const auto by_trial = [&](Vector& values) {
    return Eigen::Map<Eigen::ArrayXXd>(values.data(), pair.trials, times);
  };
  auto x = by_trial(pair.x);
  auto y = by_trial(pair.y);
  const auto present = by_trial(pair.present);
  const auto gains = [](const Array& counts, const Array& squares) -> Array {
    return (squares > 0).select((2 * counts / squares).sqrt(), 0);
  };
  const Array trial = gains(present.rowwise().sum(), (x.square() + y.square()).rowwise().sum());
  x.colwise() *= trial;
  y.colwise() *= trial;
  const Vector scale = pair.present.cwiseProduct(trial.matrix().replicate(times, 1));
  for (Vector* series : {&pair.x, &pair.y}) {
    remove_set_means(scale, sets, Matrix::Map(series->data(), 1, series->size()));
  }
  const double span = std::max(static_cast<double>(times) / kLevelDetail,
                               kLevelDetail / static_cast<double>(pair.trials));
  const auto smooth = [&](const Array& sums) { return smooth_level(sums, 1 / (span * span)); };
  const Array time =
      gains(smooth(present.colwise().sum()), smooth((x.square() + y.square()).colwise().sum()));
  x.rowwise() *= time.transpose();
  y.rowwise() *= time.transpose();
}

// Uncorrelated innovations leave a rotation of the sources open. It adds to the even scores what
// the channels' own scores differ by, whereas a link adds what the odd ones show. Undoes it.
void undo_rotation(WhitePair& pair) {
  const Blocks stretches{pair.times(), Blocks{pair.times(), 4}.count()};
  constexpr Index kBins = 6;
  Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
  for (Index bin = 1; bin == 1 || kSlowTerms * bin < pair.times(); bin *= 3) {
    const auto past = [&](const Vector& own) {
      return Lagged(bin_sums(own, pair.trials, bin), pair.trials, bin * pair.trials, kBins);
    };
    const Lagged x = past(pair.x), y = past(pair.y);
    for (Index i = 0; i < stretches.count(); ++i) {
      const Index from = stretches.span(i).start * pair.trials;
      const auto sums = [&](const Vector& target, const Lagged& source) -> Vector {
        return source.dots(target.segment(from, stretches.span(i).size * pair.trials), from);
      };
      const Vector forward = sums(pair.y, x), backward = sums(pair.x, y);
      Eigen::Matrix<double, kBins, 3> parts;
      parts << sums(pair.x, x) - sums(pair.y, y), forward - backward, forward + backward;
      products += parts.transpose() * parts;
    }
  }
  const Eigen::Vector2d slopes =
      products.topLeftCorner<2, 2>().ldlt().solve(products.col(2).head<2>());
  const double angle = std::atan(slopes(0)) / 2;
  const Vector x = pair.x;
  pair.x = std::cos(angle) * x + std::sin(angle) * pair.y;
  pair.y = std::cos(angle) * pair.y - std::sin(angle) * x;
  pair.mixing *=
      (Eigen::Matrix2d() << std::cos(angle), -std::sin(angle), std::sin(angle), std::cos(angle))
          .finished();
}

}  // namespace

Vector bin_sums(const Vector& series, Index trials, Index bin) {
  if (bin == 1) return series;
  Vector sums = series;
  const Index rest = series.size() - bin * trials;
  if (rest > 0) sums.tail(rest) -= series.head(rest);
  for (Index at = trials; at < sums.size(); at += trials) {
    sums.segment(at, trials) += sums.segment(at - trials, trials);
  }
  sums *= 1 / std::sqrt(static_cast<double>(bin));
  return sums;
}

WhitePair whiten_pair(const Signals& signals, int x, int y, const std::vector<int>& units,
                      const std::vector<int>& sets) {
  const Index trials = signals.trials;
  Matrix values(signals.values.rows(), 2);
  values << signals.values.col(x), signals.values.col(y);
  const Vector present = values.rowwise().sum().array().isFinite().cast<double>();

  int order = kOrder;
  const Eigen::ArrayXi depth = complete_lags(present, trials, order);
  // Few samples, or gaps, leave too little for a long filter.
  const auto fits = [&](int lags) {
    return (depth >= lags).count() >=
           std::max<Index>(kSamplesEach * lags, (depth >= 0).count() / 2);
  };
  while (order > 0 && !fits(order)) --order;

  const Matrix gram = lagged_products(values, depth, trials, order);
  const Eigen::Matrix2d unmix = unmixing(gram);
  const Matrix filters = common_filters(gram, unmix).transpose();
  const Matrix errors = product(filter_channels(values, depth, filters, trials), unmix.transpose());
  const double leak = -unmix(0, 1) / unmix(1, 1);
  const double correlation = 2 * leak / (1 + leak * leak);
  WhitePair pair{trials,
                 errors.col(0),
                 errors.col(1),
                 present,
                 units,
                 correlation,
                 (Eigen::Matrix2d() << 1, leak, leak, 1).finished()};
  level_noise(pair, sets);
  for (Index bin = 3; kSlowTerms * bin < pair.times(); bin *= 3) remove_slow_past(pair, bin);
  undo_rotation(pair);
  return pair;
}

}  // namespace msgranger
