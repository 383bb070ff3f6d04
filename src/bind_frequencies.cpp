// Bindings for the test over time and frequency, and for the effects that it finds. `search` is the
// result of frequency_search(). Each gives a list with an entry for each link.
#include <cmath>
#include <optional>
#include <vector>

#include "core/frequency/episodes.h"
#include "core/frequency/frequency_test.h"
#include "core/frequency/intervals.h"
#include "core/frequency/named_band.h"
#include "core/frequency/onset.h"
#include "fitted_links.h"
#include "resamples.h"

namespace core = msgranger;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_band_filters(double low, double high, int most_lags) {
  return core::to_matrix(core::band_filters(low, high, most_lags));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_frequency_test(const Rcpp::List& linked, const Rcpp::List& search,
                               const Rcpp::List& scheme, const Rcpp::List& runner) {
  const core::FittedLinks links(linked);
  const core::Search where = core::as_search(search);
  const core::Resamples resamples = core::as_resamples(scheme);
  const core::FrequencyPlan plan{core::as_indices(search["tested"]), search["threshold"],
                                 Rcpp::as<int>(search["step"])};
  std::vector<core::FrequencyTest> tests(links.size());
  core::as_runner(runner).run(tests.size(), [&](std::size_t i, const core::Poll& poll) {
    tests[i] = core::test_frequencies(links.innovations(i, where), where, plan, resamples, poll);
  });
  Rcpp::List results(tests.size());
  for (int i = 0; i < results.size(); ++i) {
    tests[i].scored.statistic = tests[i].strength;
    results[i] = core::to_list(tests[i].scored);
  }
  return results;
}

// `runs` has for each link its significant clusters, the strongest first, as a matrix of frequency,
// start and end. The result's columns are the number of an effect's run, its start, end and bound,
// the places of its peak and its edges on the grid, its delay and its strength. With an empty
// `scheme`, or in a long recording, there are no bounds.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_effects(const Rcpp::List& linked, const Rcpp::List& search,
                        const Rcpp::List& scheme, const Rcpp::List& runs, double level,
                        const Rcpp::List& runner) {
  const core::FittedLinks links(linked);
  const core::Search where = core::as_search(search);
  std::optional<core::Resamples> resamples;
  if (scheme.size() > 0) resamples.emplace(core::as_resamples(scheme));
  const double tolerance = search["tolerance"];
  std::vector<std::vector<core::Run>> clusters;
  for (const Rcpp::IntegerMatrix rows : runs) {
    auto& own = clusters.emplace_back();
    for (int i = 0; i < rows.nrow(); ++i) {
      own.push_back({rows(i, 0) - 1, {rows(i, 1) - 1, rows(i, 2) - rows(i, 1) + 1}});
    }
  }
  std::vector<core::Matrix> tables(links.size(), core::Matrix(0, 9));
  core::as_runner(runner).run(tables.size(), [&](std::size_t i, const core::Poll& poll) {
    if (clusters[i].empty()) return;
    const core::Innovations innovations = links.innovations(i, where);
    const bool is_long = innovations.link.block > 1;
    const auto effects = is_long
                             ? core::find_episodes(innovations, where, clusters[i], tolerance, poll)
                             : core::find_effects(innovations, where, clusters[i], tolerance);
    core::Array bounds = core::Array::Constant(static_cast<core::Index>(effects.size()), NAN);
    if (resamples && !is_long)
      bounds = core::onset_bounds(innovations, where, effects, *resamples, level, poll);
    tables[i].resize(bounds.size(), 9);
    for (core::Index e = 0; e < bounds.size(); ++e) {
      const core::Effect& effect = effects[e];
      tables[i].row(e) << static_cast<double>(effect.run + 1),
          static_cast<double>(effect.times.start + 1), static_cast<double>(end_of(effect.times)),
          bounds(e) + 1, effect.peak.place, effect.peak.low, effect.peak.high, effect.delay,
          effect.strength;
    }
  });
  Rcpp::List results(tables.size());
  for (int i = 0; i < results.size(); ++i) results[i] = core::to_matrix(tables[i]);
  return results;
}
