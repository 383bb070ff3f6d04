// The resamples of a test, read from R so that threads can draw them.
#ifndef MSGRANGER_RESAMPLES_H_
#define MSGRANGER_RESAMPLES_H_

#include "convert.h"
#include "core/frequency/block_resampler.h"

namespace msgranger {

// Takes the result of flip_scheme() in R.
Resamples as_resamples(const Rcpp::List& scheme);

// Orders of trials, one in each row.
Eigen::MatrixXi as_orders(const Rcpp::IntegerMatrix& orders);

}  // namespace msgranger

#endif  // MSGRANGER_RESAMPLES_H_
