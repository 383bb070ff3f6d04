// Bindings for the checks of a fit and of its clusters.
#include <vector>

#include "convert.h"
#include "core/describe/drift.h"
#include "core/describe/reversal.h"
#include "core/spectrum/growth.h"

namespace core = msgranger;

// `lags` is d x dL, with the longest lag first.
// [[Rcpp::export(rng = false)]]
double core_largest_root(const Rcpp::NumericMatrix& lags) {
  return core::largest_root(core::view_matrix(lags));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_strongest_line(const Rcpp::NumericMatrix& scores,
                                        const Rcpp::NumericVector& places, int least) {
  using Rcpp::Named;
  const auto line = core::strongest_line(core::view_matrix(scores), core::as_array(places), least);
  return Rcpp::NumericVector::create(Named("sum") = line.sum, Named("start") = line.start + 1,
                                     Named("drift") = line.drift);
}

// See reversal_evidence() in R for the arguments.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_reversal(const Rcpp::List& problem, const Rcpp::List& part,
                                  const Rcpp::List& places, const Rcpp::List& noise,
                                  const Rcpp::List& runner) {
  const auto signals = core::as_signals(problem);
  const auto design = core::as_design(part);
  const auto column = [&](const char* name) { return core::as_indices(places[name]); };
  const auto from = column("from"), to = column("to"), first = column("first"),
             last = column("last"), own = column("noise");
  std::vector<Eigen::Map<const core::Matrix>> levels;
  for (SEXP one : noise) levels.push_back(core::view_matrix(one));
  core::Matrix table(from.size(), 4);
  core::as_runner(runner).run(from.size(), [&](std::size_t i, const core::Poll& /*poll*/) {
    core::Design pair = design;
    pair.sources = {to[i], from[i]};
    const auto [causality, fall, score, df] =
        core::reverse_time(signals, pair, levels[own[i]], {first[i], last[i] + 1 - first[i]});
    table.row(static_cast<core::Index>(i)) << causality, fall, score, df;
  });
  return core::to_table(table, {"causality", "fall", "score", "df"});
}
