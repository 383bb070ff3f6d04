// Bindings for the preparation of a recording. `values` is time x trial.
#include "convert.h"
#include "core/model/prewhiten.h"

namespace core = msgranger;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_error_filter(const Rcpp::NumericMatrix& values, int order) {
  return core::to_vector(core::error_filter(core::view_matrix(values), order));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_apply_filter(const Rcpp::NumericMatrix& values,
                                      const Rcpp::NumericVector& filter) {
  return core::to_matrix(core::apply_filter(core::view_matrix(values), core::as_array(filter)));
}
