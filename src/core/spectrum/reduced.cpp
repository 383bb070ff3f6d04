#include "core/spectrum/reduced.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace msgranger {
namespace {

// Both recursions lose a factor r^2 a step, where r is the filter's slowest pole.
constexpr double kTolerance = 1e-14;
constexpr int kMostSteps = 1000000;
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// Rotates two columns so that `other` starts with zero, and `kept` with a positive number.
void annihilate(double* kept, double* other, Index size) {
  const double length = std::sqrt(kept[0] * kept[0] + other[0] * other[0]);
  const double cosine = kept[0] / length;
  const double sine = other[0] / length;
  Index i = 0;
  for (; i + 2 <= size; i += 2) {  // in pairs, which Eigen vectorises at any optimisation level
    Eigen::Map<Eigen::Array2d> left(kept + i);
    Eigen::Map<Eigen::Array2d> right(other + i);
    const Eigen::Array2d before = left;
    left = cosine * before + sine * right;
    right = cosine * right - sine * before;
  }
  if (i < size) {
    const double before = kept[i];
    kept[i] = cosine * before + sine * other[i];
    other[i] = cosine * other[i] - sine * before;
  }
}

}  // namespace

// Started from a known state, the Riccati recursion adds one rank a step. Its square-root
// (Chandrasekhar) form follows that one vector, at a cost linear in L.
ReducedModel::ReducedModel(Matrix taps, Matrix correlation)
    : taps_(std::move(taps)), correlation_(std::move(correlation)) {
  const Index lags = taps_.rows();
  const Index others = taps_.cols() - 1;
  Matrix array = Matrix::Zero(others + lags, others + 1);
  array.topRows(others + 1) = correlation_.llt().matrixL();
  auto added = array.col(others).tail(lags);
  const double small = kTolerance * added.squaredNorm();
  Vector last(lags);
  for (int step = 0; step < kMostSteps && added.squaredNorm() > small; ++step) {
    last = added;
    array.col(others).head(others + 1) = taps_.transpose().lazyProduct(last);
    added.tail(lags - 1) = last.head(lags - 1);
    for (Index i = 0; i < others; ++i) {
      annihilate(&array(i, i), &array(i, others), array.rows() - i);
    }
  }
  if (!(added.squaredNorm() <= small)) array.setConstant(kNaN);
  root_ = array.topLeftCorner(others, others);
  gain_ = root_.triangularView<Eigen::Lower>().solve<Eigen::OnTheRight>(
      array.bottomLeftCorner(lags, others));
}

// The filter's poles are those of the minimum-phase factor of a' correlation^-1 a, where a is the
// source's column of the lag polynomial. Schur's algorithm finds that factor.
Vector ReducedModel::filter_polynomial() const {
  const Index lags = taps_.rows();
  const Index others = taps_.cols() - 1;
  Matrix columns = Matrix::Zero(lags + 1, others + 1);
  columns(0, others) = 1;
  columns.bottomRows(lags) = -taps_;
  correlation_.llt().matrixU().solveInPlace<Eigen::OnTheRight>(columns);
  for (int step = 0; step < kMostSteps; ++step) {
    if (columns.leftCols(others).squaredNorm() <= kTolerance * std::pow(columns(0, others), 2)) {
      return columns.col(others) / columns(0, others);
    }
    for (Index i = 0; i < others; ++i) {
      double* column = &columns(0, i);
      annihilate(&columns(0, others), column, lags + 1);
      std::copy_n(column + 1, lags, column);
      column[lags] = 0;
    }
  }
  return Vector::Constant(lags + 1, kNaN);
}

Matrix ReducedModel::cross_spectra() const {
  const Index lags = taps_.rows();
  const Index others = taps_.cols() - 1;
  const Vector denominator = filter_polynomial();
  Matrix polynomials = Matrix::Zero(lags + 1, others + 1);
  polynomials.col(others) = denominator;

  // The covariances of a channel's full innovation with the later errors of the filter: `state` for
  // the hidden values, and `errors` for the next value of every channel.
  Vector state(lags);
  Vector errors(others + 1);
  for (Index target = 0; target < others; ++target) {
    state.setZero();
    errors = correlation_.col(target);
    for (Index lag = 0; lag <= lags; ++lag) {
      polynomials.col(target).tail(lags + 1 - lag) +=
          errors(target) * denominator.head(lags + 1 - lag);
      std::copy_backward(state.data(), state.data() + lags - 1, state.data() + lags);
      state(0) = errors(others);
      state -= gain_.lazyProduct(errors.head(others));
      errors = taps_.transpose().lazyProduct(state);
    }
  }
  return polynomials;
}

}  // namespace msgranger
