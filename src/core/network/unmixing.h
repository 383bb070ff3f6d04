// What estimating sources needs of a constant autoregression: its sums of products, and the
// rotation of its white sources that leaves the fewest links between them.
#ifndef MSGRANGER_CORE_NETWORK_UNMIXING_H_
#define MSGRANGER_CORE_NETWORK_UNMIXING_H_

#include "core/parallel.h"
#include "core/types.h"

namespace msgranger {

// The weighted sums of products of `values` at lags 0 to `lags`; entry `lag * d + channel`. A row
// of `values` is a trial within a time. Rows of weight zero are not read, and the others must have
// all their lags.
Matrix lag_products(const MatrixView& values, Index trials, Index lags, const Array& weights,
                    const Poll& poll);

// `coefficients` holds square matrices side by side, in units in which the error of an absent link
// has a squared size of one over all of them. Gives the rotation R that minimises
//   sum over i != j of log(1 + squared size of (R' A R)[i, j])  -  pull * sum of |R[i, i]|.
// The pull is weakened if R ends far from the identity all the same. The diagonal of R is not
// negative.
Matrix sparsest_rotation(const MatrixView& coefficients, double pull, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_NETWORK_UNMIXING_H_
