// The causal a trous Haar transform, and the filters that turn a past into regressors.
#ifndef MSGRANGER_CORE_MODEL_BASIS_H_
#define MSGRANGER_CORE_MODEL_BASIS_H_

#include <vector>

#include "core/model/smoother.h"
#include "core/types.h"

namespace msgranger {

// A column for each detail, finest first, and one for the smooth. The first sample stands in for
// the samples before it.
Matrix atrous(const Vector& signal, int scales);

// Terms x lags: order[j] details of scale j + 1, 2^(j + 1) lags apart, then order.back() smooths.
// With a single order there are no scales, and the terms are the plain lags.
Matrix basis_filters(const std::vector<int>& order);

struct Signals {
  MatrixView values;  // a column for each channel, row t * trials + j; NaN where missing
  Index trials;
  Index block = 1;  // how many samples in a row share their coefficients
};

// Regressor s * terms + p is filter p applied to the past of sources[s].
struct Design {
  std::vector<int> targets;
  std::vector<int> sources;
  Matrix filters;
  Index skip = 0;  // an observation needs this many complete samples before it; at least the lags
  int shuffled = -1;  // if not negative, the channel whose trials are read in `trial_order`
  std::vector<int> trial_order;
};

// The first samples are left out as far as they do not fill a block.
Regression make_regression(const Signals& signals, const Design& design);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_BASIS_H_
