// Bindings for the tests of differences and of groups. Each gives a list with an entry for each
// link.
#include <vector>

#include "core/contrast/band_strength.h"
#include "core/contrast/contrasts.h"
#include "core/score/subjects.h"
#include "fitted_links.h"
#include "resamples.h"

namespace core = msgranger;

// `baseline` holds consecutive indices of predicted times.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_baseline_test(const Rcpp::List& linked, const Rcpp::IntegerVector& baseline,
                              const Rcpp::List& plan, const Rcpp::NumericMatrix& signs,
                              const Rcpp::List& runner) {
  const core::FittedLinks links(linked, plan);
  const core::Span window{baseline[0] - 1, baseline.size()};
  const auto tests = core::as_plan(plan);
  const auto flips = core::view_matrix(signs);
  return core::test_links(links.size(), runner, [&](std::size_t i, const core::Poll& poll) {
    return core::outline(
        core::compare_with_baseline(links.equation(i), window, tests, flips, poll));
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_strengths(const Rcpp::List& recordings, const Rcpp::List& plan, bool alike,
                          const Rcpp::List& runner) {
  std::vector<core::FittedLinks> fits;
  for (const Rcpp::List linked : recordings) fits.emplace_back(linked, plan);
  const auto tests = core::as_plan(plan);
  std::vector<core::Matrix> strengths(fits[0].size());
  core::as_runner(runner).run(strengths.size(), [&](std::size_t i, const core::Poll& /*poll*/) {
    std::vector<core::FoldedEquation> equations;
    equations.reserve(fits.size());
    for (const auto& fit : fits) equations.push_back(fit.equation(i));
    strengths[i] = core::link_strengths(equations, tests, alike);
  });
  Rcpp::List results(strengths.size());
  for (int i = 0; i < results.size(); ++i) results[i] = core::to_matrix(strengths[i]);
  return results;
}

// `values` has a matrix for each link, and `design` is the result of group_design().
// [[Rcpp::export(rng = false)]]
Rcpp::List core_group_test(const Rcpp::List& values, const Rcpp::List& design,
                           const Rcpp::List& plan, const Rcpp::List& runner) {
  std::vector<core::Matrix> links;
  for (SEXP link : values) links.emplace_back(core::view_matrix(link));
  const auto signs = core::view_matrix(design["signs"]);
  const bool positive = design["positive"];
  core::Matrix members;
  if (design.containsElementNamed("members")) members = core::view_matrix(design["members"]);
  const auto tests = core::as_plan(plan);
  return core::test_links(links.size(), runner, [&](std::size_t i, const core::Poll& poll) {
    const auto own = tests.over(links[i].cols() / tests.tests());
    return core::outline_alike(members.size() > 0
                                   ? core::compare_means(links[i], members, signs, own, poll)
                                   : core::test_mean(links[i], signs, positive, own, poll));
  });
}
