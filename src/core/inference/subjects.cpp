#include "core/inference/subjects.h"

#include <algorithm>
#include <limits>

#include "core/linalg/dense.h"

namespace msgranger {
namespace {

using Table = Eigen::ArrayXXd;  // resamples x times

constexpr double kTiny = std::numeric_limits<double>::min();  // keeps 0 / 0 at zero

// One group's mean in each resample, and the variance of that mean.
struct Moments {
  Moments(const Matrix& members, const MatrixView& signs, const MatrixView& values) {
    const double size = members.row(0).sum();
    mean = product(members.cwiseProduct(signs), values) / size;
    const Table square = product(members, values.cwiseAbs2()) / size;
    variance = (square - mean.square()).max(0) / (size - 1);
  }

  Table mean;
  Table variance;
};

Table welch(const MatrixView& members, const MatrixView& signs, const MatrixView& values) {
  const Moments first(members, signs, values);
  const Moments second(1 - members.array(), signs, values);
  const Table square = (first.mean - second.mean).square();
  const auto df = static_cast<double>(values.rows() - 2);
  return (df + 1) * square / (df * (first.variance + second.variance) + square + kTiny);
}

// One test's values less their common mean, to which the more precise group gives more.
void remove_common_mean(const Matrix& members, MatrixSpan values) {
  const Matrix ones = Matrix::Ones(1, members.cols());
  const Moments first(members, ones, values);
  const Moments second(ones - members, ones, values);
  const double share = first.variance.sum() / ((first.variance + second.variance).sum() + kTiny);
  values.rowwise() -= (first.mean + share * (second.mean - first.mean)).matrix().row(0);
}

// Adds a scheme to the test. statistics(first, size, values) is for a batch of its resamples.
template <typename Statistics>
void add_scheme(const MatrixView& values, Index resamples, const TestPlan& plan, const Poll& poll,
                Statistics statistics, ResampledTest& resampled) {
  const Index times = values.cols() / plan.tests();
  resampled.observed.resize(times, plan.tests());
  resampled.thresholds = plan.thresholds;
  Matrix& masses = resampled.null_masses.emplace_back(resamples, plan.tests());
  for (Index test = 0; test < plan.tests(); ++test) {
    const double threshold = plan.thresholds(test % plan.band_count());
    for (Index first = 0; first < resamples; first += kBatch) {
      poll();
      const Index size = std::min(kBatch, resamples - first);
      const Matrix batch =
          statistics(first, size, values.middleCols(test * times, times)).transpose();
      if (first == 0) resampled.observed.col(test) = batch.col(0);
      for (Index i = 0; i < size; ++i)
        masses(first + i, test) = largest_mass(batch.col(i), threshold);
    }
  }
}

}  // namespace

ResampledTest test_mean(const MatrixView& values, const MatrixView& signs, bool positive,
                        const TestPlan& plan, const Poll& poll) {
  const auto flipped = [&](Index first, Index size, const MatrixView& tested) -> Table {
    const Table sums = product(signs.middleRows(first, size), tested);
    const Array squares = tested.colwise().squaredNorm();
    return sums.square().rowwise() / (squares + kTiny).transpose();
  };
  ResampledTest resampled;
  add_scheme(values, signs.rows(), plan, poll, flipped, resampled);
  if (positive) {
    const Array sums = values.colwise().sum();
    Eigen::Map<Array> observed(resampled.observed.data(), sums.size());
    observed = (sums > 0).select(observed, 0);
  }
  return resampled;
}

ResampledTest compare_means(const MatrixView& values, const MatrixView& members,
                            const MatrixView& signs, const TestPlan& plan, const Poll& poll) {
  const Index times = values.cols() / plan.tests();
  Matrix centred = values;
  for (Index test = 0; test < plan.tests(); ++test) {
    remove_common_mean(members.row(0), centred.middleCols(test * times, times));
  }
  const auto permuted = [&](Index first, Index size, const MatrixView& tested) {
    return welch(members.middleRows(first, size), Matrix::Ones(size, members.cols()), tested);
  };
  const auto flipped = [&](Index first, Index size, const MatrixView& tested) {
    return welch(members.row(0).replicate(size, 1), signs.middleRows(first, size), tested);
  };
  ResampledTest resampled;
  add_scheme(centred, members.rows(), plan, poll, permuted, resampled);
  add_scheme(centred, signs.rows(), plan, poll, flipped, resampled);
  return resampled;
}

ResampledTest test_term(const MatrixView& values, const SubjectTerm& term, const MatrixView& signs,
                        const TestPlan& plan, const Poll& poll) {
  // A flip r has the variance r' W r - (fitted' r)' (taken' r), whose first part no flip changes.
  const Matrix weighted = term.weights.matrix().asDiagonal() * term.fitted;
  const Matrix taken =
      2 * weighted - product(term.fitted, product(term.fitted.transpose(), weighted));
  const auto width = static_cast<double>(term.tested.cols());
  const auto flipped = [&](Index first, Index size, const MatrixView& residuals) -> Table {
    const auto sums = [&](const Vector& weights) -> Matrix {
      Matrix rows(size, weights.size());
      for (Index i = 0; i < weights.size(); ++i) {
        rows.col(i) = weights(i) * signs.col(term.subjects[i]).segment(first, size);
      }
      return product(rows, residuals);
    };
    Table variance =
        product(term.weights.matrix().transpose(), residuals.cwiseAbs2()).replicate(size, 1);
    for (Index k = 0; k < taken.cols(); ++k) {
      variance -= sums(term.fitted.col(k)).array() * sums(taken.col(k)).array();
    }
    Table square = Table::Zero(size, residuals.cols());
    for (Index k = 0; k < term.tested.cols(); ++k) {
      square += width * sums(term.tested.col(k)).array().square();
    }
    return (term.df + width) * square / (term.df * variance.max(0) + square + kTiny);
  };
  ResampledTest resampled;
  add_scheme(product(term.to_residuals, values), signs.rows(), plan, poll, flipped, resampled);
  return resampled;
}

}  // namespace msgranger
