#include "resamples.h"

#include <vector>

namespace msgranger {

Eigen::MatrixXi as_orders(const Rcpp::IntegerMatrix& orders) {
  return Eigen::Map<const Eigen::MatrixXi>(orders.begin(), orders.nrow(), orders.ncol()).array() -
         1;
}

Resamples as_resamples(const Rcpp::List& scheme) {
  if (scheme.containsElementNamed("signs")) {
    return {{view_matrix(scheme["signs"]), as_array(scheme["factors"])}, {}};
  }
  const auto orders =
      scheme.containsElementNamed("orders") ? as_orders(scheme["orders"]) : Eigen::MatrixXi();
  const int count = scheme["count"];
  const auto seeds = Rcpp::as<std::vector<int>>(scheme["seeds"]);
  return {{}, [=](const Link& link) -> std::vector<Surrogates> {
            if (orders.size() > 0) {
              return {permute_trials(link, orders), flip_times(link, count, seeds[1])};
            }
            return {randomise_phases(link, count, seeds[0]), flip_times(link, count, seeds[1]),
                    flip_local_waves(link, count, seeds[2])};
          }};
}

}  // namespace msgranger
