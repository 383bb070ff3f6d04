// The binding for spectral causality.
#include "convert.h"
#include "core/spectrum/spectrum.h"

namespace core = msgranger;
using Rcpp::Named;

// `parts` make up one vector autoregression, and `links` has their `source` and `target` in it.
// The settings' `code` counts along core::Measure.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_spectrum(const Rcpp::List& problem, const Rcpp::List& parts,
                         const Rcpp::List& links, const Rcpp::List& settings,
                         const Rcpp::List& draws, const Rcpp::List& runner) {
  core::SpectrumRequest request{
      {},
      {},
      core::as_indices(settings["times"]),
      {core::view_matrix(draws["coefficients"]), core::view_matrix(draws["levels"]),
       core::view_matrix(draws["covariances"])},
      settings["level"]};
  for (const Rcpp::List part : parts) {
    request.parts.push_back({core::as_design(part), core::as_factors(part["factors"]),
                             core::view_matrix(part["mean"])});
  }
  const auto sources = core::as_indices(links["source"]);
  const auto targets = core::as_indices(links["target"]);
  for (std::size_t i = 0; i < sources.size(); ++i)
    request.links.push_back({sources[i], targets[i]});

  const core::Measures measures(static_cast<core::Measure>(Rcpp::as<int>(settings["code"]) - 1),
                                request.draws.levels.cols(), request.parts[0].design.filters,
                                core::as_array(settings["angles"]));
  const auto spectrum =
      core::posterior_spectrum(core::as_signals(problem), core::as_options(problem), request,
                               measures, core::as_runner(runner));
  return Rcpp::List::create(Named("estimate") = core::to_matrix(spectrum.estimate),
                            Named("lower") = core::to_matrix(spectrum.lower),
                            Named("upper") = core::to_matrix(spectrum.upper),
                            Named("stable") = core::to_vector(spectrum.stable));
}
