#include "fitted_links.h"

#include "core/frequency/named_band.h"

namespace msgranger {

FittedLinks::FittedLinks(const Rcpp::List& linked)
    : signals_(as_signals(linked)),
      options_(as_options(linked)),
      owners_(as_indices(linked["part"])),
      targets_(as_indices(linked["target"])),
      scales_(Rcpp::as<std::vector<double>>(linked["ratio"])),
      units_(as_indices(linked["units"])),
      folds_(as_indices(linked["fold"])),
      sets_(as_indices(linked["sets"])) {
  const Rcpp::List parts = linked["parts"];
  for (const Rcpp::List part : parts) {
    parts_.push_back({as_design(part), as_factors(part["factors"])});
  }
  const Rcpp::List columns = linked["columns"];
  for (SEXP tested : columns) columns_.push_back(as_indices(tested));
}

FittedLinks::FittedLinks(const Rcpp::List& linked, const Rcpp::List& plan) : FittedLinks(linked) {
  if (!plan.containsElementNamed("filters")) return;
  band_filters_ = view_matrix(plan["filters"]);
  band_search_ = as_search(plan["search"]);
}

Link FittedLinks::isolate(std::size_t i) const {
  if (band_filters_.size() > 0) return band_link(innovations(i, band_search_), band_filters_);
  return isolate_terms(i, make_regression(signals_, parts_[owners_[i]].design));
}

Innovations FittedLinks::innovations(std::size_t i, const Search& search) const {
  const auto& [design, factors] = parts_[owners_[i]];
  const int source = design.sources[columns_[i][0] / design.filters.rows()];
  const int target = design.targets[targets_[i]];
  Matrix channels(signals_.values.rows(), design.sources.size());
  channels.leftCols(2) << signals_.values.col(source), signals_.values.col(target);
  Index column = 2;
  for (const int other : design.sources) {
    if (other != source && other != target) channels.col(column++) = signals_.values.col(other);
  }
  const Regression data = make_regression(signals_, design);
  return find_innovations(isolate_terms(i, data),
                          weigh_equation(data, options_, factors, targets_[i], columns_[i]),
                          channels, search);
}

Link FittedLinks::isolate_terms(std::size_t i, const Regression& data) const {
  Link link = isolate_link(data, options_, parts_[owners_[i]].factors, targets_[i], columns_[i]);
  if (!units_.empty()) link.units.assign(units_.end() - link.residuals.size(), units_.end());
  return link;
}

FoldedEquation FittedLinks::equation(std::size_t i) const {
  const auto& [design, factors] = parts_[owners_[i]];
  Equation equation = weigh_equation(make_regression(signals_, design), options_, factors,
                                     targets_[i], columns_[i]);
  if (band_filters_.size() > 0) {
    add_band_terms(equation, innovations(i, band_search_), band_filters_);
  }
  equation.values.topRows(equation.values.rows() - 1) /= scales_[i];
  return {equation, folds_, sets_};
}

Search as_search(const Rcpp::List& search) {
  return {as_array(search["frequencies"]), Rcpp::as<int>(search["reach"])};
}

Rcpp::List test_links(std::size_t count, const Rcpp::List& runner,
                      const std::function<ResampledTest(std::size_t, const Poll&)>& test) {
  std::vector<ScoredClusters> scored(count);
  as_runner(runner).run(
      count, [&](std::size_t i, const Poll& poll) { scored[i] = score_clusters(test(i, poll)); });
  Rcpp::List results(count);
  for (int i = 0; i < results.size(); ++i) results[i] = to_list(scored[i]);
  return results;
}

}  // namespace msgranger
