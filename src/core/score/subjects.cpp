#include "core/score/subjects.h"

#include <algorithm>
#include <limits>
#include <map>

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

// statistics(draw, first, count) gives a draw's statistics for that run of the values' columns.
template <typename Statistics>
class SubjectScore : public Score {
 public:
  SubjectScore(const std::vector<Test>& tests, Statistics statistics) : statistics_(statistics) {
    tests_ = tests;
  }

  void evaluate(const Draw& draw, Scanner& scanner) override {
    Index first = 0;
    for (std::size_t test = 0; test < tests_.size(); ++test) {
      const Index count = tests_[test].blocks.count();
      scanner.scan(static_cast<Index>(test), 0, count, statistics_(draw, first, count).data());
      first += count;
    }
  }

 private:
  Statistics statistics_;
};

// Calls visit(test, values) with each test's columns.
template <typename Values, typename Visit>
void for_tests(const std::vector<Test>& tests, Values& values, Visit visit) {
  Index first = 0;
  for (std::size_t test = 0; test < tests.size(); ++test) {
    visit(test, values.middleCols(first, tests[test].blocks.count()));
    first += tests[test].blocks.count();
  }
}

// Gives each test the mean quantiles of the tests at its time scale. No order of the resamples
// changes those, so an exact test stays exact.
Matrix mean_quantiles(Matrix masses, const std::vector<Test>& tests) {
  std::map<Index, std::vector<Index>> scales;
  for (Index i = 0; i < masses.cols(); ++i) {
    std::sort(masses.col(i).data(), masses.col(i).data() + masses.rows());
    scales[tests[i].scale].push_back(i);
  }
  for (const auto& [scale, members] : scales) {
    Vector mean = Vector::Zero(masses.rows());
    for (const Index i : members) mean += masses.col(i) / static_cast<double>(members.size());
    for (const Index i : members) masses.col(i) = mean;
  }
  return masses;
}

}  // namespace

Resampled test_mean(const MatrixView& values, const MatrixView& signs, bool positive,
                    const std::vector<Test>& tests, const Poll& poll) {
  SubjectScore score(tests, [&](const Draw& draw, Index first, Index count) -> Table {
    const Table sums = product(draw.weights, values.middleCols(first, count));
    const Array squares = values.middleCols(first, count).colwise().squaredNorm();
    return sums.square().rowwise() / (squares + kTiny).transpose();
  });
  Resampled resampled = resample(score, {weighted_units(signs)}, poll);
  for_tests(tests, values, [&](std::size_t test, const MatrixView& own) {
    const Array sums = own.colwise().sum();
    if (positive) resampled.observed[test] = (sums > 0).select(resampled.observed[test], 0);
  });
  return resampled;
}

Resampled compare_means(const MatrixView& values, const MatrixView& members,
                        const MatrixView& signs, const std::vector<Test>& tests, const Poll& poll) {
  Matrix centred = values;
  for_tests(tests, centred,
            [&](std::size_t /*test*/, MatrixSpan own) { remove_common_mean(members.row(0), own); });
  const Matrix ones = Matrix::Ones(kBatch, members.cols());
  const Matrix observed = members.row(0).replicate(kBatch, 1);
  SubjectScore score(tests, [&](const Draw& draw, Index first, Index count) {
    const auto own = centred.middleCols(first, count);
    return draw.scheme == 0 ? welch(draw.weights, ones, own) : welch(observed, draw.weights, own);
  });
  return resample(score, {weighted_units(members), weighted_units(signs)}, poll);
}

Resampled test_term(const std::vector<Matrix>& measures, const SubjectTerm& term,
                    const MatrixView& signs, const std::vector<Test>& tests, const Poll& poll) {
  // A flip r has the variance r' W r - (fitted' r)' (taken' r), whose first part no flip changes.
  const Matrix weighted = term.weights.matrix().asDiagonal() * term.fitted;
  const Matrix taken =
      2 * weighted - product(term.fitted, product(term.fitted.transpose(), weighted));
  const auto width = static_cast<double>(term.tested.cols());
  std::vector<Matrix> all_residuals;
  all_residuals.reserve(measures.size());
  for (const Matrix& values : measures) all_residuals.push_back(product(term.to_residuals, values));
  SubjectScore score(tests, [&](const Draw& draw, Index first, Index count) -> Table {
    const auto residuals = all_residuals[draw.scheme].middleCols(first, count);
    const auto sums = [&](const Vector& weights) -> Matrix {
      Matrix rows(kBatch, weights.size());
      for (Index i = 0; i < weights.size(); ++i) {
        rows.col(i) = weights(i) * draw.weights.col(term.subjects[i]);
      }
      return product(rows, residuals);
    };
    Table variance =
        product(term.weights.matrix().transpose(), residuals.cwiseAbs2()).replicate(kBatch, 1);
    for (Index k = 0; k < taken.cols(); ++k) {
      variance -= sums(term.fitted.col(k)).array() * sums(taken.col(k)).array();
    }
    Table square = Table::Zero(kBatch, residuals.cols());
    for (Index k = 0; k < term.tested.cols(); ++k) {
      square += width * sums(term.tested.col(k)).array().square();
    }
    return (term.df + width) * square / (term.df * variance.max(0) + square + kTiny);
  });
  return resample(score, std::vector<Scheme>(measures.size(), weighted_units(signs)), poll);
}

Evidence outline_alike(const Resampled& resampled) {
  Resampled pilot;
  for (const Matrix& masses : resampled.masses) {
    pilot.masses.push_back(mean_quantiles(masses, resampled.tests));
  }
  Evidence evidence = outline(resampled, pilot);
  evidence.pilot = evidence.maxima;  // sorted masses no longer belong to one resample
  return evidence;
}

}  // namespace msgranger
