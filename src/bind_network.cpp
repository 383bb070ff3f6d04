// The binding for choosing the links of a sparse fit.
#include "convert.h"
#include "core/network/screening.h"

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
