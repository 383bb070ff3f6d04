// The binding of the describer. See describe_clusters() in R for its arguments.
#include <map>
#include <optional>
#include <vector>

#include "core/describe/rows.h"
#include "fitted_links.h"
#include "resamples.h"

namespace core = msgranger;

namespace {

struct Task {
  std::vector<core::Candidate> candidates;
  std::vector<int> mapped;  // links
  std::vector<core::Row> rows;
  std::vector<core::StrengthMap> maps;
};

Task as_task(const Rcpp::List& task) {
  const auto column = [&](const char* name) { return core::as_indices(task[name]); };
  const auto flags = [&](const char* name) { return Rcpp::as<std::vector<bool>>(task[name]); };
  const auto link = column("link"), pair = column("pair"), direction = column("direction");
  const auto frequency = column("frequency"), start = column("start"), end = column("end");
  const auto unmixed = column("unmixed");
  const auto lead = flags("lead"), sure = flags("sure"), reversed = flags("reversed"),
             mixed = flags("mixed");
  Task result{{}, column("mapped"), {}, {}};
  for (std::size_t i = 0; i < link.size(); ++i) {
    const core::Seed seed{lead[i] ? 2 * pair[i] + (reversed[i] ? 1 : 0) : link[i],
                          frequency[i],
                          {start[i], end[i] - start[i] + 1},
                          sure[i],
                          reversed[i]};
    result.candidates.push_back({seed, lead[i], link[i], direction[i], mixed[i], unmixed[i]});
  }
  return result;
}

// Makes each view when it is first asked for.
template <typename Make>
core::Views lazy_views(Make make) {
  return [make,
          made = std::map<core::Index, core::View>()](core::Index i) mutable -> const core::View& {
    auto found = made.find(i);
    return (found == made.end() ? made.emplace(i, make(i)).first : found)->second;
  };
}

// At each frequency, the lag of a link's best row there, or else of its best row.
std::vector<core::Index> map_lags(const Task& task, core::Index link, core::Index frequencies) {
  std::vector<core::Index> lags(frequencies);
  core::Index best = 0;
  for (const core::Row& row : task.rows) {
    if (task.candidates[row.prediction < 0 ? row.lead : row.prediction].link != link) continue;
    if (best == 0) best = row.lag;
    for (core::Index f = row.effect.peak.range.start; f < end_of(row.effect.peak.range); ++f) {
      if (lags[f] == 0) lags[f] = row.lag;
    }
  }
  std::replace(lags.begin(), lags.end(), core::Index{0}, std::max<core::Index>(best, 1));
  return lags;
}

Rcpp::List to_list(const Task& task) {
  using Rcpp::Named;
  core::Matrix table(static_cast<core::Index>(task.rows.size()), 15);
  Rcpp::List onsets(task.rows.size()), nats(task.maps.size()), errors(task.maps.size());
  for (int i = 0; i < table.rows(); ++i) {
    const core::Row& row = task.rows[i];
    const core::Peak& peak = row.effect.peak;
    Eigen::Array<core::Index, 1, 6> places;
    places << row.prediction, row.lead, row.replaces, row.effect.times.start,
        end_of(row.effect.times) - 1, peak.top;
    table.row(i) << (places + 1).cast<double>(), peak.place + 1, peak.low + 1, peak.high + 1,
        row.delay, row.sign, row.strength.nats, row.strength.error, row.strength.df,
        row.firm ? 1 : 0;
    core::Matrix steps = row.onset;
    steps.col(0).array() += 1;
    onsets[i] = core::to_table(steps, {"time", "p_value"});
  }
  for (int i = 0; i < nats.size(); ++i) {
    nats[i] = core::to_matrix(task.maps[i].nats);
    errors[i] = core::to_matrix(task.maps[i].errors);
  }
  const Rcpp::CharacterVector names{"prediction", "lead",     "replaces", "start", "end",
                                    "top",        "peak",     "low",      "high",  "delay",
                                    "sign",       "strength", "error",    "df",    "firm"};
  return Rcpp::List::create(Named("rows") = core::to_table(table, names), Named("onsets") = onsets,
                            Named("strength") = nats, Named("error") = errors);
}

}  // namespace

// `linked` or `paired` is empty if no candidate needs it.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_describe(const Rcpp::List& linked, const Rcpp::List& paired, const Rcpp::List& plan,
                         const Rcpp::List& tasks, const Rcpp::List& runner) {
  std::optional<core::FittedLinks> links;
  std::optional<core::Pairs> pairs;
  if (linked.size() > 0) links.emplace(linked);
  if (paired.size() > 0) pairs.emplace(paired);
  core::RowPlan rows{core::as_search(plan), plan["tolerance"], {}};
  if (plan.containsElementNamed("onsets")) {
    rows.onsets = core::Resamples(Rcpp::as<Rcpp::List>(plan["onsets"])).schemes()[0];
  }
  const int skip = plan["skip"], step = plan["step"];
  std::vector<Task> all;
  for (const Rcpp::List task : tasks) all.push_back(as_task(task));
  core::as_runner(runner).run(all.size(), [&](std::size_t i, const core::Poll& poll) {
    const core::Views predictions = lazy_views([&](core::Index link) {
      return core::prediction_view(links->innovations(link, rows.search), skip);
    });
    const core::Views measured = lazy_views([&](core::Index link) {
      return links->measured_view(link, rows.search, predictions(link));
    });
    const core::Views odd = lazy_views([&](core::Index ordered) {
      core::WhitePair pair = pairs->whiten(ordered / 2);
      if (ordered % 2 == 1) pair.turn();
      return core::odd_view(pair);
    });
    Task& task = all[i];
    task.rows = core::describe_rows(task.candidates, predictions, measured, odd, rows, poll);
    for (const int link : task.mapped) {
      poll();
      const core::View& view = measured(link);
      task.maps.push_back(core::map_strength(view, rows.search,
                                             map_lags(task, link, rows.search.frequencies.size()),
                                             skip, {view.times() - skip, step}));
    }
  });
  Rcpp::List results(all.size());
  for (int i = 0; i < results.size(); ++i) results[i] = to_list(all[i]);
  return results;
}
