// Bindings for the lead tests. Each gives an entry for each pair of channels. `pairs` has the
// channels `from` and `to`, `plan` is the result of lead_plan(), and `scheme` that of
// lead_scheme().
#include <vector>

#include "convert.h"
#include "core/lead/group.h"
#include "core/lead/lead_test.h"

namespace core = msgranger;

namespace {

// The pairs of a recording, read from R so that threads can whiten them.
struct Pairs {
  Pairs(const Rcpp::List& problem, const Rcpp::List& pairs)
      : signals(core::as_signals(problem)),
        units(core::as_indices(problem["units"])),
        from(core::as_indices(pairs["from"])),
        to(core::as_indices(pairs["to"])) {}

  core::WhitePair whiten(std::size_t i) const {
    return core::whiten_pair(signals, from[i], to[i], units);
  }

  core::Signals signals;
  std::vector<int> units, from, to;
};

std::vector<core::LeadBand> as_bands(const Rcpp::List& plan) {
  return core::lead_bands(core::as_array(plan["frequencies"]), core::as_indices(plan["tested"]),
                          Rcpp::as<int>(plan["samples"]));
}

core::LeadFlips as_flips(const Rcpp::List& scheme) {
  return {{core::view_matrix(scheme["signs"]), core::as_array(scheme["factors"])},
          Rcpp::as<int>(scheme["depth"])};
}

// Scored clusters, with a row of `places` for each: sign, peak, low, high, net and broad.
Rcpp::List to_lists(const std::vector<core::PairLeads>& leads) {
  Rcpp::List results(leads.size());
  for (int pair = 0; pair < results.size(); ++pair) {
    core::Matrix places(static_cast<core::Index>(leads[pair].places.size()), 6);
    for (core::Index i = 0; i < places.rows(); ++i) {
      const core::LeadPlace& place = leads[pair].places[i];
      const Eigen::Array<core::Index, 1, 3> bands(place.peak, place.low, place.high);
      places.row(i) << place.sign, (bands + 1).cast<double>(), place.net, place.broad ? 1 : 0;
    }
    Rcpp::List result = core::to_list(leads[pair].scored);
    result["places"] = core::to_matrix(places);
    results[pair] = result;
  }
  return results;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_lead_test(const Rcpp::List& problem, const Rcpp::List& pairs,
                          const Rcpp::List& plan, const Rcpp::List& scheme,
                          const Rcpp::List& runner) {
  const Pairs data(problem, pairs);
  const auto bands = as_bands(plan);
  const auto flips = as_flips(scheme);
  const double threshold = plan["threshold"];
  const double most = plan["most"];
  std::vector<core::PairLeads> leads(data.from.size());
  std::vector<double> correlations(leads.size());
  core::as_runner(runner).run(leads.size(), [&](std::size_t i, const core::Poll& poll) {
    const core::WhitePair pair = data.whiten(i);
    correlations[i] = pair.correlation;
    leads[i] = core::place_leads(bands, core::test_lead(pair, bands, threshold, flips, poll), most);
  });
  return Rcpp::List::create(Rcpp::Named("scored") = to_lists(leads),
                            Rcpp::Named("correlations") = correlations);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_lag_test(const Rcpp::List& problem, const Rcpp::List& pairs, const Rcpp::List& plan,
                         const Rcpp::List& scheme, const Rcpp::List& runner) {
  const Pairs data(problem, pairs);
  const auto bands = as_bands(plan);
  const auto flips = as_flips(scheme);
  std::vector<core::Vector> scores(data.from.size());
  core::as_runner(runner).run(scores.size(), [&](std::size_t i, const core::Poll& poll) {
    scores[i] = core::test_lag(data.whiten(i), bands, flips, poll);
  });
  Rcpp::List results(scores.size());
  for (int pair = 0; pair < results.size(); ++pair) results[pair] = core::to_vector(scores[pair]);
  return results;
}

// A column for each pair.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_subject_leads(const Rcpp::List& problem, const Rcpp::List& pairs,
                                       const Rcpp::List& plan, const Rcpp::List& runner) {
  const Pairs data(problem, pairs);
  const auto bands = as_bands(plan);
  std::vector<core::Vector> leads(data.from.size());
  core::as_runner(runner).run(leads.size(), [&](std::size_t i, const core::Poll& poll) {
    leads[i] = core::subject_leads(data.whiten(i), bands, poll);
  });
  core::Matrix columns(leads.front().size(), static_cast<core::Index>(leads.size()));
  for (core::Index i = 0; i < columns.cols(); ++i) columns.col(i) = leads[i];
  return core::to_matrix(columns);
}

// `values` has a matrix for each pair, with a row for each subject. `design` is the result of
// group_design().
// [[Rcpp::export(rng = false)]]
Rcpp::List core_group_lead_test(const Rcpp::List& values, const Rcpp::List& design,
                                const Rcpp::List& plan, const Rcpp::List& runner) {
  std::vector<Eigen::Map<const core::Matrix>> subjects;
  for (SEXP pair : values) subjects.push_back(core::view_matrix(pair));
  core::GroupDesign group{
      core::view_matrix(design["signs"]), {}, core::as_array(design["weights"])};
  if (design.containsElementNamed("members")) group.members = core::view_matrix(design["members"]);
  const auto bands = as_bands(plan);
  const double threshold = plan["threshold"];
  const double most = plan["most"];
  std::vector<core::PairLeads> leads(subjects.size());
  core::as_runner(runner).run(leads.size(), [&](std::size_t i, const core::Poll& poll) {
    const auto tests = core::test_group_lead(subjects[i], bands, threshold, group, poll);
    leads[i] = core::place_leads(bands, tests, most);
  });
  return to_lists(leads);
}
