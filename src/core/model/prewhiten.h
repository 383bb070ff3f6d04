// One channel's prediction errors under a constant autoregression, for preparing a recording.
#ifndef MSGRANGER_CORE_MODEL_PREWHITEN_H_
#define MSGRANGER_CORE_MODEL_PREWHITEN_H_

#include "core/types.h"

namespace msgranger {

// The weights of lags 0 to `order` that give the prediction error; the first is one. `values` is
// time x trial, with NaN at gaps. Burg's method keeps the filter invertible however steep the
// spectrum is.
Vector error_filter(const MatrixView& values, Index order);

// Filters each column. The result is NaN where a lag is missing or lies before the first sample.
Matrix apply_filter(const MatrixView& values, const Vector& filter);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_PREWHITEN_H_
