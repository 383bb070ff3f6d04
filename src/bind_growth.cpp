// Bindings for the check of stability.
#include "convert.h"
#include "core/spectrum/growth.h"

namespace core = msgranger;

// `lags` is d x dL, with the longest lag first.
// [[Rcpp::export(rng = false)]]
double core_largest_root(const Rcpp::NumericMatrix& lags) {
  return core::largest_root(core::view_matrix(lags));
}
