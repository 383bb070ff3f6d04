#include "core/link/equation.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <set>

#include "core/linalg/dense.h"
#include "core/linalg/series.h"
#include "core/link/path_solver.h"

namespace msgranger {
namespace {

constexpr Index kChunk = 192;  // observations at a time, which keeps the copies in the cache

// The marginal precision of one target's noise at every observation.
Array marginal_precision(const Regression& data, const NoiseFactors& noise, Index target) {
  const Index d = data.targets.cols();
  Array precision = data.present;
  Eigen::Map<Eigen::ArrayXXd> by_trial(precision.data(), data.trials, data.times());
  Matrix covariance;
  for (Index j = 0; j < data.trials; ++j) {
    covariance = noise.precision.middleCols(j % (data.trials / data.block) * d, d);
    invert_positive(covariance);
    by_trial.row(j) /= covariance(target, target);
  }
  if (noise.level.size() > 0) {
    by_trial.rowwise() *= (-2 * noise.level.col(target).array()).exp().transpose().eval();
  }
  return precision;
}

// Some columns of `values`, weighted by `scale`, as the first rows of `picked`.
void pick_weighted(const Matrix& values, const std::vector<int>& columns, const Vector& scale,
                   Matrix& picked) {
  for (Index first = 0; first < values.rows(); first += kChunk) {
    const Index size = std::min(kChunk, values.rows() - first);
    Index row = 0;
    for (const int column : columns) {
      picked.row(row++).segment(first, size) =
          values.col(column).segment(first, size).cwiseProduct(scale.segment(first, size));
    }
  }
}

Matrix row_gram(const Matrix& values) {
  Matrix gram(values.rows(), values.rows());
  multiply_transposed(values, values, gram);
  return gram;
}

// The lower Cholesky factor, with a ridge at the level of rounding.
Eigen::LLT<Matrix> factor_gram(Matrix gram) {
  gram.diagonal() *= 1 + 1e-12;
  Eigen::LLT<Matrix> factor(gram);
  if (factor.info() != Eigen::Success) throw NumericalError("the regressors are collinear");
  return factor;
}

Matrix gram_whitener(const Matrix& gram, Index observations, Index trials) {
  const double times = static_cast<double>(observations) / static_cast<double>(trials);
  return factor_gram(gram).matrixL().solve(Matrix::Identity(gram.rows(), gram.rows())) *
         std::sqrt(times);
}

// The observations of some trials; `values` has a column for each observation of all `count`.
Matrix keep_trials(const MatrixView& values, Index count, const std::vector<Index>& trials) {
  Matrix kept(values.rows(), values.cols() / count * static_cast<Index>(trials.size()));
  Index column = 0;
  for (Index first = 0; first < values.cols(); first += count) {
    for (const Index trial : trials) kept.col(column++) = values.col(first + trial);
  }
  return kept;
}

}  // namespace

void remove_set_means(const Vector& scale, const std::vector<int>& sets, MatrixSpan values) {
  const auto trials = static_cast<Index>(sets.size());
  Vector direction(trials);
  Vector mean(values.rows());
  for (const int set : std::set<int>(sets.begin(), sets.end())) {
    const Array member =
        Array::NullaryExpr(trials, [&](Index j) { return sets[j] == set ? 1 : 0; });
    for (Index first = 0; first < values.cols(); first += trials) {
      direction = (scale.segment(first, trials).array() * member).matrix().normalized();
      auto now = values.middleCols(first, trials);
      if (values.outerStride() == 1) {  // one row, whose trials lie side by side
        auto row = Vector::Map(now.data(), trials);
        row -= row.dot(direction) * direction;
        continue;
      }
      multiply(now, direction, mean);
      for (Index j = 0; j < trials; ++j) now.col(j) -= direction(j) * mean;
    }
  }
}

Equation weigh_equation(const Regression& data, const ModelOptions& options, const Factors& factors,
                        Index target, const std::vector<int>& tested) {
  const Index m = data.regressors.cols();
  const Vector scale = (options.weight * marginal_precision(data, factors.noise, target)).sqrt();
  std::vector<int> others;
  for (int column = 0; column < m; ++column) {
    if (std::find(tested.begin(), tested.end(), column) == tested.end()) others.push_back(column);
  }
  Equation equation{data.trials, scale, Matrix(others.size(), scale.size()),
                    Matrix(tested.size() + 1, scale.size()),
                    factors.state.path_prior(options.priors)};
  pick_weighted(data.regressors, others, scale, equation.nuisance);
  pick_weighted(data.regressors, tested, scale, equation.values);
  equation.values.bottomRows(1) = data.targets.col(target).cwiseProduct(scale).transpose();
  PathPrior& prior = equation.prior;
  for (Vector* part : {&prior.first, &prior.arrival, &prior.leaving, &prior.coupling}) {
    *part = Vector::NullaryExpr(equation.nuisance.rows(), [&](Index i) {
              return (*part)(target * m + others[i]);
            }).eval();
  }
  return equation;
}

void remove_constant_fit(const Matrix& nuisance, MatrixSpan values) {
  Matrix products(nuisance.rows(), values.rows());
  multiply_transposed(nuisance, values, products);
  const Matrix slopes = factor_gram(row_gram(nuisance)).solve(products).transpose();
  Matrix fitted(values.rows(), kChunk);
  for (Index first = 0; first < values.cols(); first += kChunk) {
    const Index size = std::min(kChunk, values.cols() - first);
    multiply(slopes, nuisance.middleCols(first, size), fitted.leftCols(size));
    values.middleCols(first, size) -= fitted.leftCols(size);
  }
}

void remove_column_fits(const Matrix& nuisance, MatrixSpan values) {
  const Matrix slopes = factor_gram(row_gram(nuisance)).solve(product(nuisance, values));
  Matrix columns(kChunk, nuisance.rows()), fitted(kChunk, values.cols());
  for (Index first = 0; first < values.rows(); first += kChunk) {
    const Index size = std::min(kChunk, values.rows() - first);
    columns.topRows(size) = nuisance.middleCols(first, size).transpose();
    multiply(columns.topRows(size), slopes, fitted.topRows(size));
    values.middleRows(first, size) -= fitted.topRows(size);
  }
}

void remove_path_fit(const Matrix& nuisance, Index trials, const PathPrior& prior,
                     MatrixSpan values) {
  const Index m = nuisance.rows();
  const Index times = nuisance.cols() / trials;
  Matrix paths(values.rows(), m * times);
  for (Index t = 0; t < times; ++t) {
    const auto own = values.middleCols(t * trials, trials);
    const auto known = nuisance.middleCols(t * trials, trials);
    if (values.rows() == 1) {  // the same, with the longer side in the lanes
      multiply_transposed(known, own, Vector::Map(paths.data() + t * m, m));
    } else {
      multiply_transposed(own, known, paths.middleCols(t * m, m));
    }
  }
  PathSolver(nuisance, trials, prior).solve(paths);
  Matrix fitted(values.rows(), trials);
  for (Index t = 0; t < times; ++t) {
    multiply(paths.middleCols(t * m, m), nuisance.middleCols(t * trials, trials), fitted);
    values.middleCols(t * trials, trials) -= fitted;
  }
}

Matrix whitener(const Matrix& terms, Index trials) {
  return gram_whitener(row_gram(terms), terms.cols(), trials);
}

Matrix column_whitener(const Matrix& terms, Index trials) {
  return gram_whitener(column_gram(terms), terms.rows(), trials);
}

ResidualEquation ResidualEquation::first_terms(Index count) const {
  ResidualEquation kept{trials, Matrix(count + 1, values.cols())};
  kept.values << values.topRows(count), values.bottomRows(1);
  return kept;
}

ResidualEquation remove_nuisance(const Equation& equation, const std::vector<Index>& trials,
                                 const std::vector<int>& sets) {
  ResidualEquation residual{static_cast<Index>(trials.size()),
                            keep_trials(equation.values, equation.trials, trials)};
  Matrix nuisance = keep_trials(equation.nuisance, equation.trials, trials);
  std::vector<int> kept;
  for (std::size_t j = 0; j < trials.size() && !sets.empty(); ++j) kept.push_back(sets[trials[j]]);
  const Vector scale = keep_trials(equation.scale.transpose(), equation.trials, trials).transpose();
  remove_set_means(scale, kept, nuisance);
  remove_set_means(scale, kept, residual.values);
  remove_constant_fit(nuisance, residual.values);
  remove_path_fit(nuisance, residual.trials, equation.prior, residual.values);
  return residual;
}

}  // namespace msgranger
