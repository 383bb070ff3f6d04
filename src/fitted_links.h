// The links and the pairs of a fit, read from R so that threads can isolate them.
#ifndef MSGRANGER_FITTED_LINKS_H_
#define MSGRANGER_FITTED_LINKS_H_

#include <memory>
#include <vector>

#include "convert.h"
#include "core/contrast/contrasts.h"
#include "core/describe/view.h"
#include "core/link/innovations.h"
#include "core/link/link.h"
#include "core/network/network_links.h"
#include "core/score/parts.h"

namespace msgranger {

class FittedLinks {
 public:
  // Takes the result of linked_problem() in R, which must outlive this.
  explicit FittedLinks(const Rcpp::List& linked);
  // If the plan is that of a named band, the band's terms are the ones that are tested.
  FittedLinks(const Rcpp::List& linked, const Rcpp::List& plan);

  std::size_t size() const { return owners_.size(); }
  int source(std::size_t i) const { return sources_[i]; }
  Link isolate(std::size_t i) const;
  // The coefficients of its terms are in the units of the recording.
  FoldedEquation equation(std::size_t i) const;
  Innovations innovations(std::size_t i, const Search& search) const;
  // The view that strengths are measured from: its source has been through follow_changes().
  View measured_view(std::size_t i, const Search& search, View view) const;

 private:
  Equation weigh(std::size_t i) const;
  Link isolate_terms(Equation equation) const;
  void give_units(Link& link) const;
  // A block of samples has no mean at one time.
  std::vector<int> link_sets() const { return signals_.block == 1 ? centred_ : std::vector<int>(); }

  Signals signals_;
  ModelOptions options_;
  std::vector<Part> parts_;
  std::vector<int> owners_;
  std::shared_ptr<const NetworkLinks> network_;  // of a sparse fit
  std::vector<int> sources_;                     // among all channels
  std::vector<int> targets_;                     // among those of the part
  std::vector<std::vector<int>> columns_;        // of each link's regressors
  std::vector<double> scales_;
  std::vector<int> units_;  // of every sample, the lags included; or empty
  std::vector<int> folds_;
  std::vector<int> sets_;
  std::vector<int> centred_;  // the same, for a test of the link itself; or empty
  Matrix band_filters_;       // empty without a named band
  Search band_search_{};
};

// From the result of frequency_search() in R.
Search as_search(const Rcpp::List& search);

// The pairs of channels of a paired_problem() in R, which must outlive this.
class Pairs {
 public:
  explicit Pairs(const Rcpp::List& paired);

  std::size_t size() const { return from_.size(); }
  WhitePair whiten(std::size_t i) const;

 private:
  Signals signals_;
  int skip_;
  std::vector<int> units_, sets_, from_, to_;
};

// From the result of lead_plan() in R.
std::vector<LeadBand> as_lead_bands(const Rcpp::List& plan);

}  // namespace msgranger

#endif  // MSGRANGER_FITTED_LINKS_H_
