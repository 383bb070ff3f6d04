#include "core/network/screening.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/dense.h"

namespace msgranger {
namespace {

// Minus the log of a chi-squared tail, by the cube root of Wilson and Hilferty.
double surprise(double statistic, Index df) {
  const double variance = 2 / (9 * static_cast<double>(df));
  const double z =
      (std::cbrt(statistic / static_cast<double>(df)) - 1 + variance) / std::sqrt(variance);
  return z > 30 ? z * z / 2 : -std::log(std::erfc(z / std::sqrt(2.0)) / 2);
}

// The constant regression of one target on a few sources.
class SmallFit {
 public:
  SmallFit(const ConstantNetwork& network, int target, const std::vector<int>& sources)
      : network_(network),
        target_(target),
        sources_(sources),
        inverse_(source_blocks(network.gram(), network.terms(), sources, sources)) {
    inverse_.diagonal() *= 1 + 1e-11;
    invert_positive(inverse_);
    const Matrix cross = source_rows(network.cross().col(target), network.terms(), sources);
    slopes_ = product(inverse_, cross);
    const double total = network.squares()(target);
    const auto free = static_cast<double>((network.weights().array() > 0).count() - cross.rows());
    variance_ = std::max(total - slopes_.dot(cross.col(0)), 1e-12 * total) / free;
  }

  // The evidence for a source that is not in the fit.
  double of_adding(int source) const {
    const Index p = network_.terms();
    const Matrix shared = source_blocks(network_.gram(), p, {source}, sources_);
    Matrix rest = source_blocks(network_.gram(), p, {source}, {source});
    rest.diagonal() *= 1 + 1e-8;
    rest -= product(product(shared, inverse_), shared.transpose());
    return evidence(network_.cross().col(target_).segment(source * p, p) - product(shared, slopes_),
                    rest);
  }

  // The evidence for the source at a place in the fit, given the others.
  double of_keeping(Index place) const {
    const Index p = network_.terms();
    return evidence(slopes_.segment(place * p, p), inverse_.block(place * p, place * p, p, p));
  }

 private:
  double evidence(const Vector& values, Matrix covariance) const {
    try {
      invert_positive(covariance);
    } catch (const NumericalError&) {
      return 0;  // the source adds nothing to the others
    }
    return surprise(values.dot(product(covariance, values).col(0)) / variance_, values.size());
  }

  const ConstantNetwork& network_;
  int target_;
  std::vector<int> sources_;
  Matrix inverse_;
  Vector slopes_;
  double variance_;
};

// Each source's evidence of a constant link, by stepwise selection; zero if it is not selected.
// Given all the others at once, neighbouring channels would hide each other.
Array constant_evidence(const ConstantNetwork& network, int target, double limit, Index most) {
  std::vector<int> chosen{target};
  while (static_cast<Index>(chosen.size()) <= most) {
    const SmallFit fit(network, target, chosen);
    Array evidence = Array::Zero(network.channels());
    for (int source = 0; source < evidence.size(); ++source)
      evidence(source) = fit.of_adding(source);
    for (const int source : chosen) evidence(source) = 0;
    Index best = 0;
    if (!(evidence.maxCoeff(&best) > limit)) break;
    chosen.push_back(static_cast<int>(best));
    chosen = network.independent(chosen);
    if (chosen.back() != best) break;
  }
  // An early choice may only have stood in for later ones.
  while (true) {
    const SmallFit fit(network, target, chosen);
    Array evidence = Array::Zero(network.channels());
    auto weakest = chosen.end();
    for (auto at = chosen.begin() + 1; at != chosen.end(); ++at) {
      evidence(*at) = fit.of_keeping(at - chosen.begin());
      if (weakest == chosen.end() || evidence(*at) < evidence(*weakest)) weakest = at;
    }
    if (weakest == chosen.end() || evidence(*weakest) > limit) return evidence;
    chosen.erase(weakest);
  }
}

// Each target's evidence that its link from one source changes over time: the largest sum of the
// constant fit's scores in windows of doubling lengths. `errors` is d x nN, and weighted.
Array varying_evidence(const ConstantNetwork& network, const Matrix& errors, const Matrix& squares,
                       Index source) {
  const Index p = network.terms();
  const Index d = network.channels();
  const Index times = errors.cols() / network.trials();
  constexpr Index kMostBlocks = 64;
  constexpr Index kLeastObservations = 32;
  const Index size = network.trials() * std::max((times + kMostBlocks - 1) / kMostBlocks,
                                                 kLeastObservations / network.trials() + 1);
  const Index blocks = (errors.cols() + size - 1) / size;
  const Matrix terms =
      network.weights().asDiagonal() *
      product(network.unique().middleCols(source * p, p), network.whitener(source));
  const Matrix power = terms.rowwise().squaredNorm() / static_cast<double>(p);

  // Sums up to each block: the scores, and last their variance.
  std::vector<Matrix> sums(blocks + 1, Matrix::Zero(d, p + 1));
  for (Index block = 0; block < blocks; ++block) {
    const Index first = block * size;
    const Index count = std::min(size, errors.cols() - first);
    Matrix& next = sums[block + 1];
    multiply(errors.middleCols(first, count), terms.middleRows(first, count), next.leftCols(p));
    multiply(squares.middleCols(first, count), power.middleRows(first, count), next.rightCols(1));
    next += sums[block];
  }
  const Array total = sums.back().col(p).array() + 1e-300;
  Array largest = Array::Zero(d);
  double windows = 1;
  for (Index length = 1; 2 * length <= blocks; length *= 2) {
    windows += static_cast<double>(blocks) / static_cast<double>(length);
    for (Index first = 0; first + length <= blocks; first += (length + 3) / 4) {
      const Matrix window = sums[first + length] - sums[first];
      // The scores of all times sum to zero, which takes from a window's variance.
      const Array variance = window.col(p).array() * (1 - window.col(p).array() / total);
      largest = largest.max(window.leftCols(p).rowwise().squaredNorm().array() /
                            (variance + 1e-6 * total));
    }
  }
  return largest.unaryExpr([&](double value) { return surprise(value, p) - std::log(windows); });
}

}  // namespace

std::vector<std::vector<int>> screen_links(const ConstantNetwork& network, double level, Index most,
                                           const Runner& runner) {
  const Index d = network.channels();
  const double limit = -std::log(level);
  const Matrix errors = network.residuals().transpose() * network.weights().asDiagonal();
  const Matrix squares = errors.cwiseAbs2();
  Matrix constant(d, d);  // sources x targets
  Matrix varying(d, d);   // targets x sources
  runner.run(d, [&](std::size_t task, const Poll& /*poll*/) {
    const auto channel = static_cast<int>(task);
    constant.col(channel) = constant_evidence(network, channel, limit, most);
    varying.col(channel) = varying_evidence(network, errors, squares, channel);
  });

  std::vector<std::vector<int>> chosen;
  for (int target = 0; target < d; ++target) {
    const Vector evidence = constant.col(target).cwiseMax(varying.row(target).transpose());
    std::vector<int> sources{target};
    for (int source = 0; source < d; ++source) {
      if (source != target && evidence(source) > limit) sources.push_back(source);
    }
    std::stable_sort(sources.begin() + 1, sources.end(),
                     [&](int a, int b) { return evidence(a) > evidence(b); });
    sources = network.independent(sources);
    sources.resize(std::min<std::size_t>(sources.size(), most + 1));
    chosen.emplace_back(sources.begin() + 1, sources.end());
  }
  return chosen;
}

}  // namespace msgranger
