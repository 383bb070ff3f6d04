#include "fitted_links.h"

#include <utility>

#include "core/contrast/courses.h"
#include "core/link/named_band.h"

namespace msgranger {

FittedLinks::FittedLinks(const Rcpp::List& linked)
    : signals_(as_signals(linked)),
      options_(as_options(linked)),
      owners_(as_indices(linked["part"])),
      sources_(as_indices(linked["from"])),
      targets_(as_indices(linked["target"])),
      scales_(Rcpp::as<std::vector<double>>(linked["ratio"])),
      units_(as_indices(linked["units"])),
      folds_(as_indices(linked["fold"])),
      sets_(as_indices(linked["sets"])),
      centred_(as_indices(linked["centred"])) {
  const Rcpp::List parts = linked["parts"];
  for (const Rcpp::List part : parts) {
    parts_.push_back({as_design(part), as_factors(part["factors"])});
  }
  const Rcpp::List columns = linked["columns"];
  for (SEXP tested : columns) columns_.push_back(as_indices(tested));
  if (linked.containsElementNamed("absent")) {
    network_ = std::make_shared<NetworkLinks>(signals_, options_, parts_[0].design,
                                              view_matrix(linked["absent"]), link_sets());
  }
}

FittedLinks::FittedLinks(const Rcpp::List& linked, const Rcpp::List& plan) : FittedLinks(linked) {
  if (!plan.containsElementNamed("filters")) return;
  band_filters_ = view_matrix(plan["filters"]);
  band_search_ = as_search(plan["search"]);
}

Link FittedLinks::isolate(std::size_t i) const {
  if (band_filters_.size() > 0) return band_link(innovations(i, band_search_), band_filters_);
  Link link = network_ ? network_->link(parts_[owners_[i]], sources_[i]) : isolate_terms(weigh(i));
  give_units(link);
  whiten_residuals(link);
  return link;
}

Innovations FittedLinks::innovations(std::size_t i, const Search& search) const {
  const Part& part = parts_[owners_[i]];
  Innovations found;
  if (network_) {
    found = network_->innovations(part, sources_[i], search);
  } else {
    std::vector<int> given{part.design.targets[targets_[i]]};
    for (const int other : part.design.sources) {
      if (other != sources_[i] && other != given[0]) given.push_back(other);
    }
    const Equation equation = weigh(i);
    found =
        find_innovations(isolate_terms(equation), equation, signals_, given, search, sources_[i]);
  }
  give_units(found.link);
  return found;
}

View FittedLinks::measured_view(std::size_t i, const Search& search, View view) const {
  if (search.steady || signals_.block > 1) return view;
  Design pair = parts_[owners_[i]].design;
  pair.targets = {pair.targets[targets_[i]]};
  pair.sources = {sources_[i], pair.targets[0]};
  const Matrix regressors = make_regression(signals_, pair).regressors;
  Matrix pasts = Matrix::Zero(view.source.size(), regressors.cols());  // the view may be padded
  pasts.bottomRows(regressors.rows()) = regressors;
  follow_changes(view, pasts, centred_);
  return view;
}

Equation FittedLinks::weigh(std::size_t i) const {
  const Part& part = parts_[owners_[i]];
  if (network_) return network_->equation(part, sources_[i]);
  Equation equation = weigh_equation(make_regression(signals_, part.design), options_, part.factors,
                                     targets_[i], columns_[i]);
  equation.sets = link_sets();
  return equation;
}

Link FittedLinks::isolate_terms(Equation equation) const {
  Link link = isolate_link(std::move(equation), options_.weight);
  link.block = signals_.block;
  return link;
}

void FittedLinks::give_units(Link& link) const {
  if (!units_.empty()) link.units.assign(units_.end() - link.residuals.size(), units_.end());
}

FoldedEquation FittedLinks::equation(std::size_t i) const {
  Equation equation = weigh(i);
  if (band_filters_.size() > 0) {
    add_band_terms(equation, innovations(i, band_search_), band_filters_);
  }
  equation.values.topRows(equation.values.rows() - 1) /= scales_[i];
  return {equation, folds_, sets_};
}

Search as_search(const Rcpp::List& search) {
  return {as_array(search["frequencies"]), Rcpp::as<int>(search["reach"]), search["steady"]};
}

Pairs::Pairs(const Rcpp::List& paired)
    : signals_(as_signals(paired)),
      skip_(paired["skip"]),
      units_(as_indices(paired["units"])),
      sets_(as_indices(paired["centred"])),
      from_(as_indices(paired["from"])),
      to_(as_indices(paired["to"])) {}

WhitePair Pairs::whiten(std::size_t i) const {
  WhitePair pair = whiten_pair(signals_, from_[i], to_[i], units_, sets_);
  pair.skip(skip_);
  return pair;
}

std::vector<LeadBand> as_lead_bands(const Rcpp::List& plan) {
  return lead_bands(as_array(plan["frequencies"]), as_indices(plan["tested"]),
                    Rcpp::as<int>(plan["samples"]));
}

}  // namespace msgranger
