#include "core/contrast/band_strength.h"

#include <algorithm>
#include <array>
#include <set>

#include "core/contrast/halves.h"
#include "core/contrast/slopes.h"
#include "core/linalg/dense.h"
#include "core/model/level.h"
#include "core/score/bands.h"

namespace msgranger {
namespace {

// P x P: what one observation tells of the coefficients of the link's terms, on average.
Matrix mean_information(const FoldedEquation& link, const ResidualEquation& whole) {
  const Matrix terms = whole.values.topRows(whole.terms());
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

Index model_terms(const FoldedEquation& link) {
  return link.equation.untested > 0 ? link.equation.untested : link.tested_terms();
}

// One half's coefficients of the tested terms at each time scale. It has `columns` rows for each
// term, in the order of DesignedEquation::mixed().
std::vector<Matrix> half_paths(const FoldedEquation& link, const ResidualEquation& half,
                               Index columns, const Matrix& information, const Array& scales,
                               bool alike) {
  const Index tested = link.tested_terms();
  std::vector<Matrix> paths;
  paths.reserve(scales.size());
  if (alike) {
    const Matrix fine = even_slopes(half, columns, tested, model_terms(link), information);
    for (Index i = 0; i < scales.size(); ++i) paths.push_back(smooth_evenly(fine, scales(i)));
  } else {
    const Link own = make_link(half.first_terms(tested * columns));
    for (Index i = 0; i < scales.size(); ++i) paths.push_back(smoothed_path(own, scales(i)));
  }
  return paths;
}

// The result is that of coupling_products().
Matrix multiply_halves(const FoldedEquation& link, const ResidualEquation& odd,
                       const ResidualEquation& even, const DesignPoints& points,
                       const Matrix& information, const TestPlan& plan, bool alike) {
  Matrix covariance = information.topLeftCorner(link.tested_terms(), link.tested_terms());
  invert_positive(covariance);
  const Index times = odd.times();
  const Index columns = points.centres.rows();
  const Index count = points.centres.cols();
  Matrix result = Matrix::Zero(times * plan.tests(), 2 * count);
  const auto first = half_paths(link, odd, columns, information, plan.time_scales, alike);
  const auto second = half_paths(link, even, columns, information, plan.time_scales, alike);
  Index test = 0;
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    const std::array<Matrix, 2> paths{first[scale], second[scale]};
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
  const ResidualEquation model{whole.trials, whole.values.bottomRows(model_terms(link) + 1)};
  return (alike ? typical_share(model) : 1) * mean_information(link, whole);
}

Matrix link_strengths(const std::vector<FoldedEquation>& recordings, const TestPlan& plan,
                      bool alike) {
  const Equation& first = recordings.front().equation;
  const auto count = static_cast<Index>(recordings.size());
  const Index terms = first.values.rows() - 1;
  Matrix information = Matrix::Zero(terms, terms);
  for (const auto& link : recordings) {
    information += link_information(link, alike) / static_cast<double>(count);
  }
  const DesignPoints all{Matrix::Ones(1, 1), Matrix::Ones(1, 1)};
  Matrix strengths(count, first.scale.size() / first.trials * plan.tests());
  for (Index i = 0; i < count; ++i) {
    const auto residuals = [](const FoldedEquation& own, const UsedFolds& used) {
      return own.of_folds(used);
    };
    const auto multiply = [&](const ResidualEquation& odd, const ResidualEquation& even) {
      return multiply_halves(recordings[i], odd, even, all, information, plan, alike);
    };
    strengths.row(i) = halved_products(recordings[i], residuals, multiply).row(0);
  }
  return strengths;
}

Matrix coupling_products(const FoldedEquation& link, const TrialDesign& design,
                         const DesignPoints& points, const Matrix& information,
                         const TestPlan& plan, bool alike) {
  const Matrix each = Matrix::Identity(design.basis.cols(), design.basis.cols());
  return halved_products(
      link,
      [&](const FoldedEquation& own, const UsedFolds& used) {
        return apply_design(own, design, used).mixed(each, information.rows());
      },
      [&](const ResidualEquation& odd, const ResidualEquation& even) {
        return multiply_halves(link, odd, even, points, information, plan, alike);
      });
}

}  // namespace msgranger
