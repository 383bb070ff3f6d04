// Bindings for the scores of one fit. Each gives the evidence of each link or pair. That of a score
// with many bands has only the clusters whose p-value could be below the plan's `most`.
#include <vector>

#include "core/link/named_band.h"
#include "core/link/wald.h"
#include "core/score/frequencies.h"
#include "core/score/leads.h"
#include "fitted_links.h"
#include "resamples.h"

namespace core = msgranger;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_band_filters(double low, double high, int most_lags) {
  return core::to_matrix(core::band_filters(low, high, most_lags));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_band_evidence(const Rcpp::List& linked, const Rcpp::List& plan,
                              const Rcpp::List& scheme, const Rcpp::List& runner) {
  const core::FittedLinks links(linked, plan);
  const core::TestPlan tests = core::as_plan(plan);
  const core::Resamples resamples(scheme);
  return core::test_links(links.size(), runner, [&](std::size_t i, const core::Poll& poll) {
    const core::Link link = links.isolate(i);
    auto score = resamples.flips()
                     ? core::BandScore(link, tests, core::trial_scores(link))
                     : core::BandScore(link, tests, resamples.setting().schemes(&link)[0]);
    return resamples.gather(score, &link, core::outline, poll);
  });
}

// `plan` is the result of frequency_plan().
// [[Rcpp::export(rng = false)]]
Rcpp::List core_frequency_evidence(const Rcpp::List& linked, const Rcpp::List& plan,
                                   const Rcpp::List& scheme, const Rcpp::List& runner) {
  const core::FittedLinks links(linked);
  const core::Search search = core::as_search(plan);
  const core::Resamples resamples(scheme);
  const auto tested = core::as_indices(plan["tested"]);
  const double threshold = plan["threshold"], most = plan["most"];
  const core::Shared<core::Matrix> sources(1);  // the links of one source follow each other
  return core::test_links(links.size(), runner, [&](std::size_t i, const core::Poll& poll) {
    const core::Innovations innovations = links.innovations(i, search);
    std::shared_ptr<const core::Matrix> terms;
    if (resamples.flips() && innovations.nuisance.rows() == 0) {
      terms = sources.get(links.source(i), [&] {
        return core::band_pass_terms(innovations.source, innovations.link.trials,
                                     core::tested_frequencies(search, tested));
      });
    }
    core::FrequencyScore score(innovations, search, tested, threshold, resamples.flips(),
                               terms.get());
    core::Evidence evidence = resamples.gather(score, &innovations.link, core::weigh, poll);
    core::drop_outdone(evidence, most);
    return evidence;
  });
}

// With `directed`, of a lead, and otherwise of any lag. Each pair also gets the `correlation` of
// its innovations.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_lead_evidence(const Rcpp::List& paired, const Rcpp::List& plan,
                              const Rcpp::List& scheme, bool directed, const Rcpp::List& runner) {
  const core::Pairs pairs(paired);
  const auto bands = core::as_lead_bands(plan);
  const core::Resamples resamples(scheme);
  const int depth = scheme["depth"];
  const double threshold = plan["threshold"], most = plan["most"];
  std::vector<double> correlations(pairs.size());
  Rcpp::List results =
      core::test_links(pairs.size(), runner, [&](std::size_t i, const core::Poll& poll) {
        const core::WhitePair pair = pairs.whiten(i);
        correlations[i] = pair.correlation;
        const auto gather = [&](core::Score&& score) {
          return resamples.gather(score, nullptr, core::weigh, poll);
        };
        core::Evidence evidence = directed
                                      ? gather(core::LeadScore(pair, bands, threshold, depth, poll))
                                      : gather(core::LagScore(pair, bands, depth, poll));
        core::drop_outdone(evidence, most);
        return evidence;
      });
  results.attr("correlation") = correlations;
  return results;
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

// The evidence of one link from its statistics, times x bands, and from the largest masses of the
// other resamples, resamples x bands.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_given_evidence(const Rcpp::NumericMatrix& observed,
                               const Rcpp::NumericVector& thresholds,
                               const Rcpp::NumericMatrix& others) {
  const core::TestPlan plan{{}, core::as_array(thresholds), core::Array::Zero(1)};
  core::Resampled resampled{plan.over(observed.nrow()), {}, {}};
  auto& masses = resampled.masses.emplace_back(others.nrow() + 1, others.ncol());
  masses.bottomRows(others.nrow()) = core::view_matrix(others);
  for (core::Index band = 0; band < masses.cols(); ++band) {
    resampled.observed.emplace_back(core::view_matrix(observed).col(band));
    masses(0, band) = core::largest_mass(resampled.observed.back(), plan.thresholds(band));
  }
  return core::to_list(core::outline(resampled));
}
