#include "core/inference/strength.h"

#include <algorithm>
#include <set>

#include "core/inference/flips.h"
#include "core/linalg/dense.h"
#include "core/model/level.h"

namespace msgranger {
namespace {

// P x P: what one observation tells of the coefficients of the link's terms, on average.
Matrix mean_information(const FoldedEquation& link) {
  const ResidualEquation whole = link.whole();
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
double typical_share(const FoldedEquation& link) {
  const Array information = make_link(link.whole()).information();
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

// `covariance` is the inverse of the information.
Vector strength(const FoldedEquation& link, const Matrix& covariance, const TestPlan& plan,
                bool alike) {
  const auto path_of = alike ? uniform_path : smoothed_path;
  const auto half = [&](int side) {
    const auto used = [side](int fold) { return fold % 2 == side; };
    return make_link(link.of_folds(used).first_terms(link.tested_terms()));
  };
  const Link odd = half(1);
  const Link even = half(0);
  const Index times = odd.times();
  Vector result(times * plan.tests());
  Index test = 0;
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    const Matrix path = path_of(odd, plan.time_scales(scale));
    const Matrix other = path_of(even, plan.time_scales(scale));
    for (const auto& [start, size] : plan.bands) {
      Matrix metric = covariance.block(start, start, size, size);
      invert_positive(metric);
      const Matrix image = product(path.middleCols(start, size), metric);
      result.segment(times * test++, times) =
          image.cwiseProduct(other.middleCols(start, size)).rowwise().sum();
    }
  }
  return result;
}

}  // namespace

Matrix link_strengths(const std::vector<FoldedEquation>& recordings, const TestPlan& plan,
                      bool alike) {
  const Equation& first = recordings.front().equation;
  const auto count = static_cast<Index>(recordings.size());
  const Index terms = recordings.front().tested_terms();
  Matrix covariance = Matrix::Zero(terms, terms);
  for (const auto& link : recordings) {
    const double share = alike ? typical_share(link) : 1;
    covariance += share * mean_information(link) / static_cast<double>(count);
  }
  invert_positive(covariance);
  Matrix strengths(count, first.scale.size() / first.trials * plan.tests());
  for (Index i = 0; i < count; ++i) {
    strengths.row(i) = strength(recordings[i], covariance, plan, alike);
  }
  return strengths;
}

}  // namespace msgranger
