#include "core/contrast/subject_regression.h"

#include <algorithm>
#include <cmath>

#include "core/contrast/gain.h"
#include "core/linalg/dense.h"
#include "core/link/path_solver.h"

namespace msgranger {
namespace {

// The course of a band's mean strength, at the times at which it is clearly above zero.
struct AverageStrength {
  AverageStrength(const MatrixView& strengths, const SubjectRows& rows) {
    const Matrix own = product(rows.means, strengths);
    const auto count = static_cast<double>(own.rows());
    course = own.colwise().mean();
    const Array squares = (own.rowwise() - course.row(0)).colwise().squaredNorm();
    without_subject = (course.replicate(own.rows(), 1) * count - own) / (count - 1);
    for (Index t = 0; t < course.size(); ++t) {
      if (course(t) > rows.presence * std::sqrt(squares(t) / count / (count - 1))) continue;
      course(t) = 0;
      without_subject.col(t).setZero();
    }
    present = (course.array() > 0).count();
    if (present == 0) return;
    course *= std::sqrt(static_cast<double>(present)) / course.norm();
    const Array sums = own.cwiseProduct(without_subject).rowwise().sum();
    evidence = sums.sum() / std::sqrt(sums.square().sum());
  }

  Index present = 0;  // times
  Matrix course;      // 1 x n, of mean square one over those times
  // Subjects x n. A subject's own error in it would make the noisier ones seem to have a gain.
  Matrix without_subject;
  double evidence = 0;  // how well it predicts the subjects that were left out
};

// Rows x (n scales): each row's values, of one test, as a smooth gain on the average.
Matrix gains(Matrix values, const AverageStrength& average, const SubjectRows& rows,
             const Array& scales) {
  const Index times = values.cols();
  for (Index i = 0; i < values.rows(); ++i) {
    values.row(i).array() *= average.without_subject.row(rows.subjects[i]).array();
  }
  Matrix result = values.replicate(1, scales.size());
  for (Index scale = 0; scale < scales.size(); ++scale) {
    auto own = result.middleCols(scale * times, times);
    PathSolver(average.course, 1, random_walk(1, scales(scale))).solve(own);
    for (Index t = 0; t < times; ++t) {
      if (average.course(t) == 0) own.col(t).setZero();
    }
  }
  return result;
}

Evidence test_measures(const std::vector<Matrix>& measures, const SubjectTerm& term,
                       const TestPlan& plan, const MatrixView& signs, const Poll& poll) {
  return outline_alike(
      test_term(measures, term, signs, plan.over(measures[0].cols() / plan.tests()), poll));
}

}  // namespace

Evidence regress_subjects(const std::vector<Matrix>& measures, const SubjectRows& rows,
                          const SubjectTerm& term, const TestPlan& plan, Index gain_bands,
                          const MatrixView& signs, const Poll& poll) {
  Evidence scored = test_measures(measures, term, plan, signs, poll);
  const Index times = measures[0].cols() / plan.tests();
  for (Index band = 0; band < gain_bands; ++band) {
    const auto at = [&](Index test) {
      return AverageStrength(measures[0].middleCols(test * times, times), rows);
    };
    Index test = band;
    for (Index other = band + plan.band_count(); other < plan.tests(); other += plan.band_count()) {
      if (at(other).evidence > at(test).evidence) test = other;
    }
    const AverageStrength average = at(test);
    if (average.present == 0) continue;
    add_gains(scored, band, plan, average.present, [&](const Array& scales) {
      std::vector<Matrix> along;
      along.reserve(measures.size());
      for (const Matrix& values : measures) {
        along.push_back(gains(values.middleCols(test * times, times), average, rows, scales));
      }
      const TestPlan one{{plan.bands[band]}, plan.thresholds.segment(band, 1), scales};
      return test_measures(along, term, one, signs, poll);
    });
  }
  return scored;
}

}  // namespace msgranger
