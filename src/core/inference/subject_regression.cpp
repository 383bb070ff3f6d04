#include "core/inference/subject_regression.h"

#include <algorithm>
#include <cmath>

#include "core/inference/gain.h"
#include "core/inference/path_solver.h"
#include "core/linalg/dense.h"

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
    if (present > 0) course *= std::sqrt(static_cast<double>(present)) / course.norm();
  }

  Index present = 0;  // times
  Matrix course;      // 1 x n, of mean square one over those times
  // Subjects x n. A subject's own error in it would make the noisier ones seem to have a gain.
  Matrix without_subject;
};

// Rows x (n scales): each row's values as a smooth gain on the average.
Matrix gains(const Matrix& values, const AverageStrength& average, const SubjectRows& rows,
             const TestPlan& plan, Index band) {
  const Index times = average.course.size();
  const Index middle = middle_scale(plan);
  Matrix result(values.rows(), times * plan.time_scales.size());
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    // Values at a coarser scale would bring in the noise of times without coupling.
    const Index from = plan.time_scales(scale) < plan.time_scales(middle) ? scale : middle;
    auto own = result.middleCols(scale * times, times);
    own = values.middleCols((from * plan.band_count() + band) * times, times);
    for (Index i = 0; i < own.rows(); ++i) {
      own.row(i).array() *= average.without_subject.row(rows.subjects[i]).array();
    }
    PathSolver(average.course, 1, random_walk(1, plan.time_scales(scale))).solve(own);
    for (Index t = 0; t < times; ++t) {
      if (average.course(t) == 0) own.col(t).setZero();
    }
  }
  return result;
}

// Keeps the least of the measures' statistics, and each one's resamples as a scheme of its own. The
// test then holds its level if the null is true on any of the scales.
ScoredClusters test_measures(const std::vector<Matrix>& measures, const SubjectTerm& term,
                             const TestPlan& plan, const MatrixView& signs, const Poll& poll) {
  ResampledTest all = test_term(measures[0], term, signs, plan, poll);
  for (std::size_t i = 1; i < measures.size(); ++i) {
    const ResampledTest one = test_term(measures[i], term, signs, plan, poll);
    all.observed = all.observed.cwiseMin(one.observed);
    all.null_masses.push_back(one.null_masses[0]);
  }
  return score_clusters(all);
}

}  // namespace

ScoredClusters regress_subjects(const std::vector<Matrix>& measures, const SubjectRows& rows,
                                const SubjectTerm& term, const TestPlan& plan, Index gain_bands,
                                const MatrixView& signs, const Poll& poll) {
  ScoredClusters scored = test_measures(measures, term, plan, signs, poll);
  const Index times = measures[0].cols() / plan.tests();
  for (Index band = 0; band < gain_bands; ++band) {
    const Index test = middle_scale(plan) * plan.band_count() + band;
    const AverageStrength average(measures[0].middleCols(test * times, times), rows);
    if (average.present == 0) continue;
    std::vector<Matrix> along;
    along.reserve(measures.size());
    for (const Matrix& values : measures) along.push_back(gains(values, average, rows, plan, band));
    const TestPlan one{{plan.bands[band]}, plan.thresholds.segment(band, 1), plan.time_scales};
    add_gain(scored, test_measures(along, term, one, signs, poll), band);
  }
  return scored;
}

}  // namespace msgranger
