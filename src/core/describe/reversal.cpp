#include "core/describe/reversal.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/linalg/dense.h"
#include "core/linalg/series.h"

namespace msgranger {
namespace {

// The weighted observations in one direction of time, from sample `first` on. The columns are the
// target, the source, the target's terms and the source's; the rows are in the order of time.
Matrix observe(const Signals& signals, Design pair, const MatrixView& noise, Span samples,
               bool backward) {
  const Index trials = signals.trials, times = samples.size - pair.skip;
  const Index unpredicted = signals.values.rows() / trials - noise.cols();
  const auto sample = [&](Index i) {
    return backward ? end_of(samples) - 1 - i : samples.start + i;
  };
  Matrix values(samples.size * trials, 2);
  for (Index i = 0; i < samples.size; ++i) {
    for (const int c : {0, 1}) {
      values.col(c).segment(i * trials, trials) =
          signals.values.col(pair.sources[c]).segment(sample(i) * trials, trials);
    }
  }
  pair.targets = pair.sources = {0, 1};
  const Regression data = make_regression({values, trials, 1}, pair);
  Matrix side(times * trials, 2 + data.regressors.cols());
  for (Index t = 0; t < times; ++t) {
    const Array weights =
        data.present.segment(t * trials, trials) /
        noise.col(std::max<Index>(sample(pair.skip + t) - unpredicted, 0)).array();
    for (Index c = 0; c < side.cols(); ++c) {
      const auto own = c < 2 ? data.targets.col(c) : data.regressors.col(c - 2);
      side.col(c).segment((backward ? times - 1 - t : t) * trials, trials) =
          own.segment(t * trials, trials).array() * weights;
    }
  }
  return side;
}

// The weights that give four prediction errors: the target's without and with the source, and the
// source's without and with the target.
std::optional<Matrix> error_filters(const Matrix& products) {
  const Vector scale = products.diagonal().cwiseSqrt().cwiseInverse();
  const Matrix correlations = scale.asDiagonal() * products * scale.asDiagonal();
  const Eigen::LLT<Matrix> whole(correlations);
  if (!correlations.allFinite() || whole.info() != Eigen::Success || whole.rcond() < 1e-14)
    return {};
  const Index terms = (products.rows() - 2) / 2;
  Matrix filters = Matrix::Zero(products.rows(), 4);
  for (Index i = 0; i < 4; ++i) {
    const Index channel = i / 2;
    const auto [start, size] = i % 2 == 0 ? Span{2 + channel * terms, terms} : Span{2, 2 * terms};
    const Eigen::LLT<Matrix> factor(correlations.block(start, start, size, size));
    filters(channel, i) = 1;
    filters.block(start, i, size, 1) =
        -factor.solve(Matrix(correlations.block(start, channel, size, 1)));
    filters.col(i).array() *= scale.array() / scale(channel);
  }
  return filters;
}

Array squared_errors(const Matrix& filters, const Matrix& products) {
  return filters.cwiseProduct(product(products, filters)).colwise().sum();
}

// The sums over nearly independent blocks of observations: trials, or up to 20 stretches of time.
std::vector<double> block_sums(const Vector& values, const std::vector<bool>& used, Index trials) {
  constexpr Index kLeastTrials = 10, kStretches = 20;
  const Index times = values.size() / trials;
  const Index stretches = std::min(kStretches, times / 4);
  std::vector<std::optional<double>> sums(std::max(trials, stretches + 1));
  for (Index at = 0; at < values.size(); ++at) {
    const Index stretch = ((at / trials + 1) * stretches + times - 1) / times;
    auto& sum = sums[trials >= kLeastTrials ? at % trials : stretch];
    if (used[at]) sum = sum.value_or(0) + values(at);
  }
  std::vector<double> kept;
  for (const auto& sum : sums) {
    if (sum) kept.push_back(*sum);
  }
  return kept;
}

}  // namespace

Reversal reverse_time(const Signals& signals, const Design& pair, const MatrixView& noise,
                      Span times) {
  const Index first =
      signals.values.rows() / signals.trials - noise.cols() + times.start - pair.skip;
  // The same samples are predicted from their future, as far as the trial's end allows.
  const Index later = std::min<Index>(pair.skip, noise.cols() - end_of(times));
  std::array<Matrix, 2> sides{
      observe(signals, pair, noise, {first, times.size + pair.skip}, false),
      observe(signals, pair, noise, {first + later, times.size + pair.skip}, true)};
  std::vector<bool> used(sides[0].rows());
  for (Index at = 0; at < sides[0].rows(); ++at) {
    used[at] = !sides[0].row(at).isZero(0) && !sides[1].row(at).isZero(0);
    if (used[at]) continue;
    for (Matrix& side : sides) side.row(at).setZero();
  }
  const Index width = sides[0].cols();
  if (std::count(used.begin(), used.end(), true) < 2 * width) return {};

  const Eigen::Array4d net(1, -1, -1, 1);
  Matrix pooled = Matrix::Zero(width, width);
  std::vector<Array> logs;
  for (const Matrix& side : sides) {
    const Matrix products = column_gram(side);
    const auto filters = error_filters(products);
    if (!filters) return {};
    logs.emplace_back(squared_errors(*filters, products).log());
    pooled += products;
  }
  const auto filters = error_filters(pooled);
  if (!filters) return {};
  const Vector weights = net / squared_errors(*filters, pooled);
  const Vector falls = product(
      product(sides[0], *filters).cwiseAbs2() - product(sides[1], *filters).cwiseAbs2(), weights);
  const std::vector<double> kept = block_sums(falls, used, signals.trials);
  const auto sums = Array::Map(kept.data(), static_cast<Index>(kept.size()));
  const auto count = static_cast<double>(sums.size());
  return {logs[0](0) - logs[0](1), (net * (logs[0] - logs[1])).sum(),
          sums.mean() / std::sqrt((sums - sums.mean()).square().sum() / (count * (count - 1))),
          count - 1};
}

}  // namespace msgranger
