// Bindings for the strength of a link in sets of trials. R holds a link's view between the calls.
// `search` is the result of frequency_search(), and times count the predicted samples from one.
#include <algorithm>
#include <vector>

#include "core/contrast/courses.h"
#include "core/describe/intervals.h"
#include "core/describe/response.h"
#include "core/describe/strength.h"
#include "fitted_links.h"

namespace core = msgranger;

namespace {

core::View as_view(const Rcpp::List& view) {
  const int rows = view["rows"];
  const auto series = [&](const char* name) -> core::Vector { return core::as_array(view[name]); };
  return {rows,
          rows,
          series("target"),
          series("source"),
          series("scale"),
          {},
          view["overlap"],
          series("steady"),
          view["fitted"]};
}

core::Span as_span(double first, double last) {
  return {static_cast<core::Index>(first) - 1, static_cast<core::Index>(last - first) + 1};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_views(const Rcpp::List& linked, const Rcpp::IntegerVector& trials,
                      const Rcpp::List& search, const Rcpp::List& runner) {
  using Rcpp::Named;
  const core::FittedLinks links(linked);
  const core::Search grid = core::as_search(search);
  const auto kept = core::as_indices(trials);
  std::vector<core::View> views(links.size());
  core::as_runner(runner).run(views.size(), [&](std::size_t i, const core::Poll& /*poll*/) {
    const core::View view =
        links.measured_view(i, grid, core::prediction_view(links.innovations(i, grid), 0));
    views[i] = core::of_trials(view, kept);
  });
  Rcpp::List results(views.size());
  for (int i = 0; i < results.size(); ++i) {
    const core::View& view = views[i];
    results[i] = Rcpp::List::create(Named("rows") = view.rows,
                                    Named("target") = core::to_vector(view.target),
                                    Named("source") = core::to_vector(view.source),
                                    Named("scale") = core::to_vector(view.scale),
                                    Named("steady") = core::to_vector(view.steady),
                                    Named("overlap") = view.overlap, Named("fitted") = view.fitted);
  }
  return results;
}

// Each row of `boxes` has a first and a last time, and two edges in cycles a sample. Each gets a
// row with its strength, the error of that, and the error's degrees of freedom.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_box_strengths(const Rcpp::List& view, const Rcpp::List& search,
                                       const Rcpp::NumericMatrix& boxes) {
  const core::View own = as_view(view);
  const core::Search grid = core::as_search(search);
  const auto edges = core::view_matrix(boxes);
  const core::Response response(own, as_span(edges.col(0).minCoeff(), edges.col(1).maxCoeff()),
                                grid);
  core::Matrix strengths(edges.rows(), 3);
  for (core::Index i = 0; i < edges.rows(); ++i) {
    const double low = edges(i, 2), high = edges(i, 3);
    const core::Index first =
        std::min((grid.frequencies < low).count(), grid.frequencies.size() - 1);
    const core::Index size = std::max<core::Index>((grid.frequencies <= high).count() - first, 1);
    const core::Strength strength =
        core::box_strength(own, as_span(edges(i, 0), edges(i, 1)), low, high,
                           response.lag(response.clearest({first, size})));
    strengths.row(i) << strength.nats, strength.error, strength.df;
  }
  return core::to_matrix(strengths);
}

// The same three columns, for each column of the figure within each frequency.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_strength_map(const Rcpp::List& view, const Rcpp::List& search) {
  const core::View own = as_view(view);
  const core::Search grid = core::as_search(search);
  const core::Response response(own, {0, own.times()}, grid);
  std::vector<core::Index> lags(grid.frequencies.size());
  for (core::Index f = 0; f < grid.frequencies.size(); ++f) lags[f] = response.lag(f);
  const auto map =
      core::map_strength(own, grid, lags, 0, {own.times(), Rcpp::as<int>(search["step"])});
  core::Matrix cells(map.nats.size(), 3);
  cells << core::Vector::Map(map.nats.data(), cells.rows()),
      core::Vector::Map(map.errors.data(), cells.rows()),
      core::Vector::Constant(cells.rows(), static_cast<double>(own.rows));
  return core::to_matrix(cells);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_strength_courses(const Rcpp::List& view, const Rcpp::List& search,
                                          const Rcpp::NumericVector& within) {
  return core::to_matrix(core::strength_courses(as_view(view), core::as_search(search),
                                                as_span(within[0], within[1])));
}

// The first and last time of an effect that overlaps `seed`; `gains` are as for present_interval().
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_present_interval(const Rcpp::NumericVector& gains,
                                          const Rcpp::NumericVector& seed) {
  const core::Span found =
      core::present_interval(core::as_array(gains), core::Array::Zero(gains.size()),
                             as_span(seed[0], seed[1]), true, true);
  return {static_cast<double>(found.start + 1), static_cast<double>(core::end_of(found))};
}
