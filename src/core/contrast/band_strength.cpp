#include "core/contrast/band_strength.h"

#include <algorithm>
#include <array>
#include <set>

#include "core/contrast/halves.h"
#include "core/linalg/dense.h"
#include "core/model/level.h"
#include "core/score/bands.h"

namespace msgranger {
namespace {

// P x P: what one observation tells of the coefficients of the link's terms, on average.
Matrix mean_information(const FoldedEquation& link, const ResidualEquation& whole) {
  const Matrix terms = whole.values.topRows(link.tested_terms());
  Matrix information(terms.rows(), terms.rows());
  multiply_transposed(terms, terms, information);
  const Eigen::Map<const Eigen::ArrayXXd> scale(link.equation.scale.data(), whole.trials,
                                                whole.times());
  const Index lost = static_cast<Index>(std::set<int>(link.sets.begin(), link.sets.end()).size()) *
                     (scale > 0).colwise().any().count();
  return information / static_cast<double>((scale > 0).count() - lost);
}

// The information at a typical time over its mean, which a burst of noise or of power moves.
double typical_share(const ResidualEquation& whole) {
  const Array information = make_link(whole).information();
  const double rho = 1.0 / 25;  // a time scale of five samples
  const Array smooth = smooth_level(information.matrix(), rho).array();
  const Array seen = smooth_level((information > 0).cast<double>().matrix(), rho).array();
  std::vector<double> values;
  for (Index t = 0; t < information.size(); ++t) {
    if (information(t) > 0) values.push_back(smooth(t) / seen(t));
  }
  if (values.empty()) return 1;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle * static_cast<double>(values.size()) / information.sum();
}

// n x P: the coefficients of the link's terms.
Matrix smoothed_path(const Link& link, double time_scale) {
  const Index terms = link.regressors.cols();
  Matrix path = trial_scores(link).colwise().sum();
  PathSolver(link.regressors.transpose(), link.trials, random_walk(terms, time_scale)).solve(path);
  return product(Matrix::Map(path.data(), terms, link.times()).transpose(), link.to_terms);
}

// The same, smoothed alike at all times, however much they tell. Only a first step weights them,
// and it is too short to blur much.
Matrix uniform_path(const Link& link, double time_scale) {
  Matrix path = smoothed_path(link, 1);
  const double rho = 1 / (time_scale * time_scale);
  for (Index i = 0; i < path.cols(); ++i) path.col(i) = rho * smooth_level(path.col(i), rho);
  return path;
}

// The halves' terms are in the order of DesignedEquation::mixed(), and `covariance` is the inverse
// of the information. The result is that of coupling_products().
Matrix multiply_halves(const Link& odd, const Link& even, const DesignPoints& points,
                       const Matrix& covariance, const TestPlan& plan, bool alike) {
  const auto path_of = alike ? uniform_path : smoothed_path;
  const Index times = odd.times();
  const Index columns = points.centres.rows();
  const Index count = points.centres.cols();
  Matrix result = Matrix::Zero(times * plan.tests(), 2 * count);
  Index test = 0;
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    const std::array<Matrix, 2> paths{path_of(odd, plan.time_scales(scale)),
                                      path_of(even, plan.time_scales(scale))};
    for (const Span& band : plan.bands) {
      Matrix metric = covariance.block(band.start, band.start, band.size, band.size);
      invert_positive(metric);
      const auto at = [&](const Matrix& path, const Vector& point) {
        Matrix coefficients(times, band.size);
        for (Index p = 0; p < band.size; ++p) {
          coefficients.col(p) =
              product(path.middleCols((band.start + p) * columns, columns), point);
        }
        return coefficients;
      };
      auto own = result.middleRows(times * test++, times).array();
      for (Index i = 0; i < count; ++i) {
        for (const int side : {0, 1}) {
          const Matrix centre = at(paths[side], points.centres.col(i));
          const Matrix image = product(centre, metric);
          const Array both =
              image.cwiseProduct(at(paths[1 - side], points.steps.col(i))).rowwise().sum();
          const Array square = image.cwiseProduct(centre).rowwise().sum();
          own.col(i) += both / 2;
          own.col(count + i) += (square > 0).select(both / square.sqrt(), 0) / 2;
        }
      }
    }
  }
  return result.transpose();
}

}  // namespace

Matrix link_information(const FoldedEquation& link, bool alike) {
  const ResidualEquation whole = link.whole();
  return (alike ? typical_share(whole) : 1) * mean_information(link, whole);
}

Matrix link_strengths(const std::vector<FoldedEquation>& recordings, const TestPlan& plan,
                      bool alike) {
  const Equation& first = recordings.front().equation;
  const auto count = static_cast<Index>(recordings.size());
  const Index terms = recordings.front().tested_terms();
  Matrix covariance = Matrix::Zero(terms, terms);
  for (const auto& link : recordings) {
    covariance += link_information(link, alike) / static_cast<double>(count);
  }
  invert_positive(covariance);
  const DesignPoints all{Matrix::Ones(1, 1), Matrix::Ones(1, 1)};
  Matrix strengths(count, first.scale.size() / first.trials * plan.tests());
  for (Index i = 0; i < count; ++i) {
    strengths.row(i) = halved_products(
                           recordings[i],
                           [&](const FoldedEquation& own, const UsedFolds& used) {
                             return own.of_folds(used).first_terms(terms);
                           },
                           [&](const Link& odd, const Link& even) {
                             return multiply_halves(odd, even, all, covariance, plan, alike);
                           })
                           .row(0);
  }
  return strengths;
}

Matrix coupling_products(const FoldedEquation& link, const TrialDesign& design,
                         const DesignPoints& points, Matrix information, const TestPlan& plan,
                         bool alike) {
  const Matrix each = Matrix::Identity(design.basis.cols(), design.basis.cols());
  invert_positive(information);
  return halved_products(
      link,
      [&](const FoldedEquation& own, const UsedFolds& used) {
        return apply_design(own, design, used).mixed(each, link.tested_terms());
      },
      [&](const Link& odd, const Link& even) {
        return multiply_halves(odd, even, points, information, plan, alike);
      });
}

}  // namespace msgranger
