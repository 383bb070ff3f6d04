// Vectors of doubles, and square tiles of them, for the instruction set being compiled.
//
// The including file names the set's namespace in MSGRANGER_SIMD.
// Kernels use neither lambdas nor standard templates, which would not inherit the instruction set.
#ifndef MSGRANGER_CORE_LINALG_SIMD_VECTOR_H_
#define MSGRANGER_CORE_LINALG_SIMD_VECTOR_H_

#include "core/linalg/kernels.h"
#include "core/linalg/simd_macros.h"

// Either header defines Vec, of kLanes doubles, with its arithmetic, and:
// - kTallest, the vectors in a column of the largest block that fits in registers, and
//   kTallestNarrow, the same for a block of at most three columns;
// - add_product(s, a, b) = s + a b, and subtract_product(s, a, b) = s - a b;
// - if_greater(a, b, yes, no), lane by lane;
// - broadcast(), load() and store(), none of which needs an aligned address;
// - load_few() and store_few(), for the first `count` < kLanes lanes. The rest load as zero;
// - unit(lane), a column of the identity matrix, and transpose() of a tile.
#ifdef MSGRANGER_SIMD_NEON
#include "core/linalg/simd_neon.h"
#else
#include "core/linalg/simd_register.h"
#endif

namespace msgranger::MSGRANGER_SIMD {

constexpr Size kTile = kLanes * kLanes;
using Tile = Vec[kLanes];  // by columns

// As load() and store(), but touching at most `count` > 0 values.
MSGRANGER_INLINE Vec load_up_to(const double* from, Size count) {
  return count >= kLanes ? load(from) : load_few(from, count);
}

MSGRANGER_INLINE void store_up_to(double* to, Vec x, Size count) {
  if (count >= kLanes) {
    store(to, x);
  } else {
    store_few(to, x, count);
  }
}

MSGRANGER_INLINE Size smaller(Size a, Size b) { return a < b ? a : b; }

MSGRANGER_INLINE void load_tile(Tile& tile, const double* from, Size stride = kLanes) {
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) tile[c] = load(from + c * stride);
}

MSGRANGER_INLINE void store_tile(double* to, const Tile& tile, Size stride = kLanes) {
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) store(to + c * stride, tile[c]);
}

// Makes a tile that is symmetric but for rounding exactly so.
MSGRANGER_INLINE void symmetrize(Tile& tile) {
  Tile mirror;
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) mirror[c] = tile[c] *= 0.5;
  transpose(mirror);
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) tile[c] += mirror[c];
}

// Fetches what the next time step needs, a line at a time, while the processor is busy multiplying.
// Asking for all of it at once would stall the processor.
struct Lookahead {
  const double *next, *end;

  MSGRANGER_INLINE void fetch() {
    if (next >= end) return;
    __builtin_prefetch(next, 0, 2);
    next += kCacheLine;
  }
};

// Where the tile that starts at a given row and column lies in a packed matrix.
MSGRANGER_INLINE Size tile_offset(Size row, Size column) {
  return (row * (row + kLanes) >> 1) + column * kLanes;
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_VECTOR_H_
