#include "core/contrast/courses.h"

#include <algorithm>
#include <cmath>

#include "core/describe/response.h"
#include "core/linalg/dense.h"
#include "core/score/frequencies.h"

namespace msgranger {
namespace {

// The times on either side that estimate a time's coefficients, as a share of the trial. More would
// lose a brief effect, and fewer would add noise.
constexpr Index kNeighbourParts = 12;

// Each column's neighbours within `reach`, summed without the column itself.
Matrix neighbour_sums(const Matrix& values, Index reach) {
  const Index times = values.cols();
  Matrix before = Matrix::Zero(values.rows(), times + 1);
  for (Index t = 0; t < times; ++t) before.col(t + 1) = before.col(t) + values.col(t);
  Matrix sums = -values;
  for (Index t = 0; t < times; ++t) {
    sums.col(t) +=
        before.col(std::min(t + reach + 1, times)) - before.col(std::max<Index>(t - reach, 0));
  }
  return sums;
}

}  // namespace

View of_trials(const View& view, const std::vector<int>& trials) {
  const auto count = static_cast<Index>(trials.size());
  if (count == view.rows) return view;
  View kept{count, count, {}, {}, {}, {}, view.overlap, {}, view.fitted};
  for (Vector View::*series : {&View::target, &View::source, &View::scale, &View::steady}) {
    kept.*series = Vector::NullaryExpr(count * view.times(), [&](Index at) {
      return (view.*series)(at / count * view.rows + trials[at % count]);
    });
  }
  return kept;
}

void follow_changes(View& view, const Matrix& pasts, const std::vector<int>& sets) {
  // Each degree of freedom must explain this many times what noise would. Akaike asks for two, but
  // real noise is uneven, and a needless fit takes its share off every strength.
  constexpr double kCost = 3;
  constexpr double kMostShare = 0.1;  // of the observations' degrees of freedom
  constexpr double kCoarsest = 12;    // parts of the trial
  constexpr double kFiner = 2.5;
  Matrix terms(pasts.cols() + 1, pasts.rows());
  terms << pasts.transpose() * view.scale.asDiagonal(), view.target.transpose();
  remove_set_means(view.scale, sets, terms);
  const auto count = static_cast<double>((view.scale.array() > 0).count());
  const auto times = static_cast<double>(view.times());
  const auto df = [&](double time_scale) {
    return static_cast<double>(terms.rows()) * times / std::hypot(1, 2 * time_scale);
  };
  if (df(times / kCoarsest) > kMostShare * count) return;
  terms = product(whitener(terms, view.rows), terms);
  const Matrix steady = view.source.cwiseProduct(view.scale).transpose();
  double best = count * std::log(steady.squaredNorm());
  for (double time_scale = times / kCoarsest;
       time_scale >= 1 && df(time_scale) <= kMostShare * count; time_scale /= kFiner) {
    Matrix left = steady;
    remove_path_fit(terms, view.rows, random_walk(terms.rows(), time_scale), left);
    const double cost = count * std::log(left.squaredNorm()) + kCost * df(time_scale);
    if (!(cost < best)) return;
    best = cost;
    view.source = (view.scale.array() > 0).select(left.transpose().cwiseQuotient(view.scale), 0);
  }
}

Matrix strength_courses(const View& view, const Search& search, Span within) {
  const Response response(view, within, search);
  const Vector present = (view.scale.array() > 0).cast<double>();
  const Array counts = Matrix::Map(present.data(), view.rows, view.times()).colwise().sum();
  Matrix courses(view.times(), search.frequencies.size());
  for (Index f = 0; f < courses.cols(); ++f) {
    const double frequency = search.frequencies(f);
    const Matrix totals =
        score_totals(view.target, present, view.rows, view.terms(frequency), response.shift(f));
    const Matrix around = neighbour_sums(
        totals, std::max<Index>(view.times() / kNeighbourParts, std::lround(0.5 / frequency)));
    const Array products = totals.topRows(2).cwiseProduct(around.topRows(2)).colwise().sum();
    const Array information = around.row(2).array() + totals.row(2).mean();  // never near zero
    courses.col(f) = (counts > 0).select(products / information / counts, kUnknown);
  }
  return courses;
}

}  // namespace msgranger
