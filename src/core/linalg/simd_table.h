// All kernels of one instruction set.
#ifndef MSGRANGER_CORE_LINALG_SIMD_TABLE_H_
#define MSGRANGER_CORE_LINALG_SIMD_TABLE_H_

#include "core/linalg/simd_flips.h"
#include "core/linalg/simd_inverse.h"
#include "core/linalg/simd_product.h"
#include "core/linalg/simd_scan.h"
#include "core/linalg/simd_series.h"
#include "core/linalg/simd_smoother.h"

namespace msgranger::MSGRANGER_SIMD {

// Evaluated by the compiler, so loading the library runs no instruction of this set.
constexpr Kernels table(const char* name) noexcept {
  return {name,   kLanes, multiply, invert,      forward, backward,
          square, scan,   cap,      series_sums, slide,   flip};
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_TABLE_H_
