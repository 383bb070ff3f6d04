#include "core/network/constant_network.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>
#include <utility>

#include "core/linalg/dense.h"
#include "core/linalg/series.h"

namespace msgranger {
namespace {

constexpr Index kChunk = 512;  // observations at a time, which keeps the copies in the cache

// One over each trial's typical step, and zero at gaps.
Vector observation_weights(const Regression& data) {
  const Index trials = data.trials;
  const Index steps = data.targets.rows() - trials;
  const Array both = data.present.head(steps) * data.present.tail(steps);
  Array squares = Array::Zero(steps);
  for (Index c = 0; c < data.targets.cols(); ++c) {
    const Array own =
        (data.targets.col(c).tail(steps) - data.targets.col(c).head(steps)).array().square() * both;
    if (own.sum() > 0) squares += own / own.sum();
  }
  const auto by_trial = [&](const Array& values) -> Array {
    return Matrix::Map(values.data(), trials, steps / trials).rowwise().sum();
  };
  // A little of the mean stands in for a trial with hardly any data.
  const double mean = (squares.sum() + 1e-300) / std::max(both.sum(), 1.0);
  const Array level = (by_trial(squares) / mean + 1) / (by_trial(both) + 1);
  return level.rsqrt().replicate(data.times(), 1) * data.present;
}

// What acts on each term as `channels` acts on the channels.
Matrix for_each_term(const Matrix& channels, Index terms) {
  Matrix result = Matrix::Zero(channels.rows() * terms, channels.cols() * terms);
  for (Index j = 0; j < channels.cols(); ++j) {
    for (Index i = 0; i < channels.rows(); ++i) {
      result.block(i * terms, j * terms, terms, terms).diagonal().setConstant(channels(i, j));
    }
  }
  return result;
}

}  // namespace

Matrix source_rows(const MatrixView& values, Index terms, const std::vector<int>& rows) {
  Matrix result(static_cast<Index>(rows.size()) * terms, values.cols());
  Index at = 0;
  for (const int row : rows) {
    result.middleRows(terms * at++, terms) = values.middleRows(row * terms, terms);
  }
  return result;
}

Matrix source_blocks(const MatrixView& values, Index terms, const std::vector<int>& rows,
                     const std::vector<int>& columns) {
  Matrix result(static_cast<Index>(rows.size()) * terms,
                static_cast<Index>(columns.size()) * terms);
  Index at = 0;
  for (const int column : columns) {
    result.middleCols(terms * at++, terms) =
        source_rows(values.middleCols(column * terms, terms), terms, rows);
  }
  return result;
}

ConstantNetwork::ConstantNetwork(const Signals& signals, Design design, const Matrix& absent)
    : trials_(signals.trials * signals.block) {
  const Index d = signals.values.cols();
  const Index terms = design.filters.rows();
  const Index m = d * terms;
  design.sources.resize(d);
  std::iota(design.sources.begin(), design.sources.end(), 0);
  design.targets = design.sources;
  Regression data = make_regression(signals, design);
  weights_ = observation_weights(data);
  squares_ = (weights_.asDiagonal() * data.targets).colwise().squaredNorm();

  Matrix products = Matrix::Zero(m + d, m);
  Matrix chunk;
  Matrix share(m + d, m);
  for (Index first = 0; first < weights_.size(); first += kChunk) {
    const Index size = std::min(kChunk, weights_.size() - first);
    chunk.resize(m + d, size);
    chunk << data.regressors.middleRows(first, size).transpose(),
        data.targets.middleRows(first, size).transpose();
    chunk *= weights_.segment(first, size).asDiagonal();
    multiply_transposed(chunk, chunk.topRows(m), share);
    products += share;
  }
  gram_ = products.topRows(m);
  cross_ = products.bottomRows(d).transpose();

  // Rounding and repairs leave a trace in the absent combinations, which must not be fitted.
  const Matrix missing = product(absent, absent.transpose());
  projection_ = Matrix::Identity(d, d) - missing;
  if (absent.cols() > 0) {
    const Matrix projection = for_each_term(projection_, terms);
    gram_ = product(product(projection, gram_), projection);
    cross_ = product(projection, cross_);
  }
  const double size = gram_.diagonal().mean();
  inverse_ = gram_ + size * for_each_term(missing, terms);
  inverse_.diagonal() *= 1 + 1e-11;
  invert_positive(inverse_);
  inverse_ -= for_each_term(missing, terms) / size;
  slopes_ = product(inverse_, cross_);

  Matrix maps(m, m + d);
  for (Index source = 0; source < d; ++source) {
    Matrix own = inverse_.block(source * terms, source * terms, terms, terms);
    invert_positive(own);
    multiply(inverse_.middleCols(source * terms, terms), own,
             maps.middleCols(source * terms, terms));
  }
  maps.rightCols(d) = slopes_;
  for (Index first = 0; first < weights_.size(); first += kChunk) {
    const Index rows = std::min(kChunk, weights_.size() - first);
    chunk = product(Matrix(data.regressors.middleRows(first, rows)), maps);
    data.regressors.middleRows(first, rows) = chunk.leftCols(m);
    data.targets.middleRows(first, rows) -= chunk.rightCols(d);
  }
  unique_ = std::move(data.regressors);
  residuals_ = std::move(data.targets);
}

Matrix ConstantNetwork::whitener(Index source) const {
  const Matrix own = inverse_.block(source * terms(), source * terms(), terms(), terms());
  return Eigen::LLT<Matrix>(own).matrixL();
}

std::vector<int> ConstantNetwork::independent(const std::vector<int>& sources) const {
  std::vector<int> kept;
  for (const int source : sources) {
    kept.push_back(source);
    const Eigen::LLT<Matrix> factor(source_blocks(projection_, 1, kept, kept));
    const auto last = static_cast<Index>(kept.size()) - 1;
    if (factor.info() != Eigen::Success || factor.matrixLLT()(last, last) < 0.02) kept.pop_back();
  }
  return kept;
}

Matrix ConstantNetwork::partial(const Matrix& errors) const {
  const Matrix missing = Matrix::Identity(channels(), channels()) - projection_;
  const Matrix covariance = column_gram(errors);
  const double size = covariance.diagonal().mean();
  Matrix precision = product(product(projection_, covariance), projection_) + size * missing;
  precision.diagonal() *= 1 + 1e-11;
  invert_positive(precision);
  precision -= missing / size;
  return product(errors, precision * precision.diagonal().cwiseInverse().asDiagonal());
}

std::vector<int> ConstantNetwork::given(const Design& part, int source) const {
  const int target = part.targets[0];
  std::vector<int> channels{target, source};
  for (const int other : part.sources) {
    if (other != target && other != source) channels.push_back(other);
  }
  channels = independent(channels);
  channels.erase(std::remove(channels.begin(), channels.end(), source), channels.end());
  return channels;
}

Vector ConstantNetwork::slopes(const Design& part, int source) const {
  const Index p = terms();
  const int target = part.targets[0];
  Vector own = slopes_.col(target).segment(source * p, p);
  if (projection_.isIdentity(0)) return own;
  // Among dependent channels the shortest solution spreads a coefficient over all that it is tied
  // to. So the given channels get theirs first.
  const std::vector<int> others = given(part, source);
  Matrix gram = source_blocks(gram_, p, others, others);
  gram.diagonal() *= 1 + 1e-11;
  invert_positive(gram);
  const Matrix first = product(gram, source_rows(cross_.col(target), p, others));
  Index at = 0;
  for (const int other : others) own -= projection_(source, other) * first.middleRows(p * at++, p);
  return own;
}

Equation ConstantNetwork::equation(const Signals& signals, const Design& part,
                                   const ModelOptions& options, const Factors& factors,
                                   int source) const {
  const Index p = terms();
  const std::vector<int> others = given(part, source);
  std::vector<int> dropped;
  for (Index column = 0; column < p * static_cast<Index>(part.sources.size()); ++column) {
    if (std::find(others.begin(), others.end(), part.sources[column / p]) == others.end()) {
      dropped.push_back(static_cast<int>(column));
    }
  }
  Equation equation = weigh_equation(make_regression(signals, part), options, factors, 0, dropped);
  const auto own = unique_.middleCols(source * p, p);
  equation.values.resize(p + 1, own.rows());
  equation.values << own.transpose(),
      (residuals_.col(part.targets[0]) + product(own, slopes(part, source))).transpose();
  equation.values *= equation.scale.asDiagonal();
  equation.removed = gram_.rows() - p - equation.nuisance.rows();
  return equation;
}

}  // namespace msgranger
