// Bindings for the cluster tests of one fit.
#include <vector>

#include "core/inference/flips.h"
#include "core/inference/resample.h"
#include "core/inference/wald.h"
#include "fitted_links.h"
#include "resamples.h"

namespace core = msgranger;

// The scored clusters for each link of a linked_problem().
// [[Rcpp::export(rng = false)]]
Rcpp::List core_flip_test(const Rcpp::List& linked, const Rcpp::List& plan,
                          const Rcpp::List& scheme, const Rcpp::List& runner) {
  const core::FittedLinks links(linked, plan);
  const core::TestPlan tests = core::as_plan(plan);
  const core::Resamples resamples = core::as_resamples(scheme);
  return core::test_links(links.size(), runner, [&](std::size_t i, const core::Poll& poll) {
    const core::Link link = links.isolate(i);
    return resamples.surrogates
               ? core::resample_residuals(link, tests, resamples.surrogates(link), poll)
               : core::flip_trials(link, core::trial_scores(link), tests, resamples.flips, poll);
  });
}

// Refits a part with one channel's trials in each of the `orders`. Gives the largest cluster mass
// of each of the part's `spans`, orders x spans, and the number of refits that did not converge.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_shuffle(const Rcpp::List& problem, const Rcpp::List& part, int channel,
                        const Rcpp::IntegerMatrix& orders, const Rcpp::NumericVector& thresholds,
                        const Rcpp::List& control, const Rcpp::List& runner) {
  const auto signals = core::as_signals(problem);
  const auto options = core::as_options(problem);
  const auto design = core::as_design(part);
  const auto start = core::as_factors(part["factors"]);
  const auto spans = core::as_spans(part["spans"]);
  const auto settings = core::as_control(control);
  const Eigen::MatrixXi trials = core::as_orders(orders).transpose();
  const core::Array limits = core::as_array(thresholds);

  core::Matrix masses(trials.cols(), limits.size());
  Eigen::VectorXi unconverged(trials.cols());
  core::as_runner(runner).run(trials.cols(), [&](std::size_t task, const core::Poll& poll) {
    const auto i = static_cast<core::Index>(task);
    core::Design shuffled = design;
    shuffled.shuffled = channel - 1;
    shuffled.trial_order.assign(trials.col(i).data(), trials.col(i).data() + trials.rows());
    const auto data = core::make_regression(signals, shuffled);
    core::Model model(data, options, poll);
    const auto fit = core::fit_model(model, start, settings);
    const auto statistics = core::wald_statistics(model, fit.factors, fit.mean, spans);
    for (core::Index s = 0; s < limits.size(); ++s) {
      masses(i, s) = core::largest_mass(statistics.col(s), limits(s));
    }
    unconverged(i) = fit.converged ? 0 : 1;
  });
  return Rcpp::List::create(Rcpp::Named("masses") = core::to_matrix(masses),
                            Rcpp::Named("unconverged") = unconverged.sum());
}

// The scored clusters of one link from its statistics, times x tests, and from the largest masses
// of the other resamples, resamples x tests.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_score_clusters(const Rcpp::NumericMatrix& observed,
                               const Rcpp::NumericVector& thresholds,
                               const Rcpp::NumericMatrix& others) {
  core::ResampledTest resampled{core::view_matrix(observed), core::as_array(thresholds), {}};
  auto& masses = resampled.null_masses.emplace_back(others.nrow() + 1, others.ncol());
  masses.bottomRows(others.nrow()) = core::view_matrix(others);
  for (core::Index test = 0; test < masses.cols(); ++test) {
    masses(0, test) = core::largest_mass(resampled.observed.col(test),
                                         resampled.thresholds(test % resampled.thresholds.size()));
  }
  return core::to_list(core::score_clusters(resampled));
}
