// One time step of the cluster scan, for a batch of resamples.
#ifndef MSGRANGER_CORE_LINALG_SIMD_SCAN_H_
#define MSGRANGER_CORE_LINALG_SIMD_SCAN_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

inline void scan(const Scan& step) {
  for (Size i = 0; i < step.rows; i += kLanes) {
    Vec squares{};
    for (Size c = 0; c < step.columns; ++c) {
      const Vec feature = load(step.features + c * step.stride + i);
      squares = add_product(squares, feature, feature);
    }
    const Vec statistic = squares * step.normaliser * load(step.factors + i);
    const Vec excess = statistic - step.threshold;
    const Vec running = if_greater(excess, Vec{}, load(step.running + i) + excess, Vec{});
    const Vec largest = load(step.largest + i);
    store(step.statistics + i, statistic);
    store(step.running + i, running);
    store(step.largest + i, if_greater(running, largest, running, largest));
  }
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_SCAN_H_
