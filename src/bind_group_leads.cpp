// Bindings for the lead test over subjects. `plan` is the result of lead_plan().
#include <vector>

#include "core/contrast/group_leads.h"
#include "core/describe/direction.h"
#include "fitted_links.h"
#include "resamples.h"

namespace core = msgranger;

namespace {

// In R, a bearing is three numbers for each third, and then the two slopes.
constexpr core::Index kBearingSize = 11;

core::Vector flatten(const core::Bearing& bearing) {
  core::Vector values(kBearingSize);
  for (core::Index i = 0; i < 3; ++i) {
    const core::Ways& ways = bearing.thirds[i];
    values.segment<3>(3 * i) << ways.forward, ways.backward.value, ways.backward.error;
  }
  values.tail<2>() << bearing.slopes.nearby, bearing.slopes.overall;
  return values;
}

core::Bearing as_bearing(const core::Vector& values) {
  const auto third = [&](core::Index i) {
    return core::Ways{values(3 * i), {values(3 * i + 1), values(3 * i + 2)}};
  };
  return {{third(0), third(1), third(2)}, {values(kBearingSize - 2), values(kBearingSize - 1)}};
}

}  // namespace

// A column for each pair.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_subject_leads(const Rcpp::List& paired, const Rcpp::List& plan,
                                       const Rcpp::List& runner) {
  const core::Pairs pairs(paired);
  const auto bands = core::as_lead_bands(plan);
  std::vector<core::Vector> leads(pairs.size());
  core::as_runner(runner).run(leads.size(), [&](std::size_t i, const core::Poll& poll) {
    leads[i] = core::subject_leads(pairs.whiten(i), bands, poll);
  });
  core::Matrix columns(leads.front().size(), static_cast<core::Index>(leads.size()));
  for (core::Index i = 0; i < columns.cols(); ++i) columns.col(i) = leads[i];
  return core::to_matrix(columns);
}

// The evidence of each pair. `values` has a matrix for each, with a row for each subject. `design`
// is the result of group_design().
// [[Rcpp::export(rng = false)]]
Rcpp::List core_group_lead_test(const Rcpp::List& values, const Rcpp::List& design,
                                const Rcpp::List& plan, const Rcpp::List& runner) {
  std::vector<Eigen::Map<const core::Matrix>> subjects;
  for (SEXP pair : values) subjects.push_back(core::view_matrix(pair));
  core::GroupDesign group{
      core::view_matrix(design["signs"]), {}, core::as_array(design["weights"])};
  if (design.containsElementNamed("members")) group.members = core::view_matrix(design["members"]);
  const auto bands = core::as_lead_bands(plan);
  const double threshold = plan["threshold"], most = plan["most"];
  return core::test_links(subjects.size(), runner, [&](std::size_t i, const core::Poll& poll) {
    auto evidence = core::weigh(core::test_group_lead(subjects[i], bands, threshold, group, poll));
    core::drop_outdone(evidence, most);
    return evidence;
  });
}

// For each of some `leads`, a row with one subject's bearing, and last the correlation of the
// lead's pair. `search` is the result of frequency_search().
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_subject_bearings(const Rcpp::List& paired, const Rcpp::List& search,
                                          const Rcpp::List& leads, const Rcpp::List& runner) {
  const core::Pairs pairs(paired);
  const core::Search grid = core::as_search(search);
  const auto column = [&](const char* name) { return core::as_indices(leads[name]); };
  const auto pair = column("pair"), start = column("start"), end = column("end");
  const auto top = column("top"), low = column("low"), high = column("high");
  const auto reversed = Rcpp::as<std::vector<bool>>(leads["reversed"]);
  core::Matrix table(static_cast<core::Index>(pair.size()), kBearingSize + 1);
  core::as_runner(runner).run(pairs.size(), [&](std::size_t own, const core::Poll& poll) {
    core::WhitePair white = pairs.whiten(own);
    for (const bool turned : {false, true}) {
      if (turned) white.turn();
      const core::View odd = core::odd_view(white);
      for (core::Index i = 0; i < table.rows(); ++i) {
        if (static_cast<std::size_t>(pair[i]) != own || reversed[i] != turned) continue;
        poll();
        table.row(i) << flatten(core::bearing(odd, {start[i], end[i] - start[i] + 1},
                                              {low[i], high[i] - low[i] + 1}, top[i], grid))
                            .transpose(),
            white.correlation;
      }
    }
  });
  return core::to_matrix(table);
}

// Whether each lead's direction is firm. `subjects` has the results of core_subject_bearings().
// [[Rcpp::export(rng = false)]]
std::vector<bool> core_firm_leads(const Rcpp::List& subjects, const std::vector<bool>& mixed) {
  std::vector<bool> firm;
  for (const bool is_mixed : mixed) {
    const auto lead = static_cast<core::Index>(firm.size());
    std::vector<core::Bearing> bearings;
    for (SEXP subject : subjects)
      bearings.push_back(as_bearing(core::view_matrix(subject).row(lead)));
    firm.push_back(core::is_firm(bearings, is_mixed));
  }
  return firm;
}
