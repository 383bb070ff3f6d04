#include "fitted_links.h"

namespace msgranger {

FittedLinks::FittedLinks(const Rcpp::List& linked)
    : signals_(as_signals(linked)),
      options_(as_options(linked)),
      owners_(as_indices(linked["part"])),
      targets_(as_indices(linked["target"])),
      scales_(Rcpp::as<std::vector<double>>(linked["ratio"])),
      units_(as_indices(linked["units"])),
      folds_(as_indices(linked["fold"])),
      centred_(linked["centred"]) {
  const Rcpp::List parts = linked["parts"];
  for (const Rcpp::List part : parts) {
    parts_.push_back({as_design(part), as_factors(part["factors"])});
  }
  const Rcpp::List columns = linked["columns"];
  for (SEXP tested : columns) columns_.push_back(as_indices(tested));
}

Link FittedLinks::isolate(std::size_t i) const {
  const auto& [design, factors] = parts_[owners_[i]];
  Link link =
      isolate_link(make_regression(signals_, design), options_, factors, targets_[i], columns_[i]);
  if (!units_.empty()) link.units.assign(units_.end() - link.residuals.size(), units_.end());
  return link;
}

FoldedEquation FittedLinks::equation(std::size_t i) const {
  const auto& [design, factors] = parts_[owners_[i]];
  Equation equation = weigh_equation(make_regression(signals_, design), options_, factors,
                                     targets_[i], columns_[i]);
  equation.values.topRows(equation.values.rows() - 1) /= scales_[i];
  return {equation, folds_, centred_};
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
