// Stand-ins for a link's residuals that the source cannot have driven.
#ifndef MSGRANGER_CORE_INFERENCE_SURROGATES_H_
#define MSGRANGER_CORE_INFERENCE_SURROGATES_H_

#include <cstdint>
#include <functional>

#include "core/inference/link.h"

namespace msgranger {

struct Surrogates {
  Index count;
  // Fills kBatch x nN with the surrogates from number `first` on, the same at every call. Number
  // zero is the observed residuals.
  std::function<void(Index first, Matrix& residuals)> fill;
};

// Each refers to its arguments, which must outlive it.

// A random sign for each time, shared by the trials. Valid when the residuals are white.
Surrogates flip_times(const Link& link, Index count, std::uint32_t seed);

// Trials in the orders that the rows of `orders` give, the first being the identity. Valid when
// the channels are independent, however the residuals are coloured.
Surrogates permute_trials(const Link& link, const Eigen::MatrixXi& orders);

// A random phase for each frequency, shared by the trials. Valid when the channels are independent
// and the residuals stationary. Unlike a shift in time, it never lines the residuals up with the
// lags of a source that they drive.
Surrogates randomise_phases(const Link& link, Index count, std::uint32_t seed);

// A random sign for each frequency within each short stretch of time, shared by the trials. Valid
// when the channels are independent, however the residuals' spectrum changes from stretch to
// stretch, as it does around a stimulus.
Surrogates flip_local_waves(const Link& link, Index count, std::uint32_t seed);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_SURROGATES_H_
