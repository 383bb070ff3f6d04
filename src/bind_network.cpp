// The bindings for choosing the links of a sparse fit, and for estimating sources.
#include "convert.h"
#include "core/network/screening.h"
#include "core/network/unmixing.h"

namespace core = msgranger;

// For each channel, the others that get a path in its equation. `part` gives the order and skip.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_screen_links(const Rcpp::List& problem, const Rcpp::List& part, double level,
                             int most, const Rcpp::List& runner) {
  const core::ConstantNetwork network(core::as_signals(problem), core::as_design(part),
                                      core::view_matrix(problem["absent"]));
  Rcpp::List result;
  for (auto& sources : core::screen_links(network, level, most, core::as_runner(runner))) {
    for (int& source : sources) ++source;
    result.push_back(sources);
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_lag_products(const Rcpp::NumericMatrix& values, int trials, int lags,
                                      const Rcpp::NumericVector& weights,
                                      const Rcpp::List& runner) {
  const auto view = core::view_matrix(values);
  const core::Array row_weights = core::as_array(weights);
  core::Matrix sums;
  core::as_runner(runner).run(1, [&](std::size_t, const core::Poll& poll) {
    sums = core::lag_products(view, trials, lags, row_weights, poll);
  });
  return core::to_matrix(sums);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_sparsest_rotation(const Rcpp::NumericMatrix& coefficients, double pull,
                                           const Rcpp::List& runner) {
  const auto view = core::view_matrix(coefficients);
  core::Matrix rotation;
  core::as_runner(runner).run(1, [&](std::size_t, const core::Poll& poll) {
    rotation = core::sparsest_rotation(view, pull, poll);
  });
  return core::to_matrix(rotation);
}
