#include "core/link/path_solver.h"

#include <utility>

#include "core/linalg/dense.h"

namespace msgranger {

namespace {

Matrix grams_by_time(const MatrixView& regressors, Index trials) {
  const Index size = regressors.rows();
  Matrix grams(size, size * (regressors.cols() / trials));
  for (Index t = 0; t * trials < regressors.cols(); ++t) {
    const auto now = regressors.middleCols(t * trials, trials);
    multiply_transposed(now, now, grams.middleCols(t * size, size));
  }
  return grams;
}

}  // namespace

PathSolver::PathSolver(const MatrixView& regressors, Index trials, const PathPrior& prior)
    : PathSolver(grams_by_time(regressors, trials), prior) {}

PathSolver::PathSolver(Matrix grams, const PathPrior& prior)
    : size_(grams.rows()),
      times_(grams.cols() / size_),
      coupling_(prior.coupling),
      inverses_(std::move(grams)) {
  const Matrix couplings = coupling_ * coupling_.transpose();
  for (Index t = 0; t < times_; ++t) {
    auto pivot = inverses_.middleCols(t * size_, size_);
    pivot.diagonal() += t == 0 ? prior.first : prior.arrival;
    if (t + 1 < times_) pivot.diagonal() += prior.leaving;
    if (t > 0) pivot -= couplings.cwiseProduct(inverses_.middleCols((t - 1) * size_, size_));
    invert_positive(pivot);
  }
}

void PathSolver::solve(MatrixSpan rows) const {
  const auto at = [&](Index t) { return rows.middleCols(t * size_, size_); };
  // The forward sweep leaves each time's own scores plus what the earlier times pass on.
  Matrix solved(rows.rows(), size_);
  for (Index t = 0; t + 1 < times_; ++t) {
    multiply(at(t), inverses_.middleCols(t * size_, size_), solved);
    for (Index i = 0; i < size_; ++i) at(t + 1).col(i) += coupling_(i) * solved.col(i);
  }
  Matrix pending = at(times_ - 1);
  for (Index t = times_ - 1; t >= 0; --t) {
    multiply(pending, inverses_.middleCols(t * size_, size_), at(t));
    if (t == 0) break;
    for (Index i = 0; i < size_; ++i) {
      pending.col(i) = at(t - 1).col(i) + coupling_(i) * at(t).col(i);
    }
  }
}

Matrix PathSolver::covariances() const {
  Matrix result = inverses_;
  Matrix gain(size_, size_);
  Matrix lagged(size_, size_);
  Matrix passed(size_, size_);
  for (Index t = times_ - 2; t >= 0; --t) {
    gain = inverses_.middleCols(t * size_, size_) * coupling_.asDiagonal();
    multiply(gain, result.middleCols((t + 1) * size_, size_), lagged);
    multiply_transposed(lagged, gain, passed);
    result.middleCols(t * size_, size_) += passed;
  }
  return result;
}

PathPrior random_walk(Index size, double time_scale) {
  const Vector precision = Vector::Constant(size, time_scale * time_scale);
  return {Vector::Zero(size), precision, precision, precision};
}

}  // namespace msgranger
