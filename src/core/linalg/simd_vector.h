// Vectors of doubles, and square tiles of them, for the instruction set being compiled.
//
// The including file names the set's namespace in MSGRANGER_SIMD and its width in MSGRANGER_LANES.
// Kernels use neither lambdas nor standard templates, which would not inherit the instruction set.
#ifndef MSGRANGER_CORE_LINALG_SIMD_VECTOR_H_
#define MSGRANGER_CORE_LINALG_SIMD_VECTOR_H_

#include "core/linalg/kernels.h"

#ifndef MSGRANGER_SIMD
#define MSGRANGER_SIMD portable
#define MSGRANGER_LANES 2
#endif

// Arrays of vectors stay in registers only if their loops are unrolled, which -O2 does not do.
#define MSGRANGER_INLINE inline __attribute__((always_inline))
#define MSGRANGER_OUTLINE __attribute__((noinline))
#ifdef __clang__
#define MSGRANGER_UNROLL _Pragma("unroll")
#define MSGRANGER_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define MSGRANGER_UNROLL _Pragma("GCC unroll 8")
#define MSGRANGER_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, decltype((a) < (b)){__VA_ARGS__})
#endif

namespace msgranger::MSGRANGER_SIMD {

constexpr Size kLanes = MSGRANGER_LANES;
constexpr Size kTile = kLanes * kLanes;

using Vec = double __attribute__((vector_size(kLanes * sizeof(double))));
using Tile = Vec[kLanes];  // by columns

MSGRANGER_INLINE Vec broadcast(double x) { return x - Vec{}; }

MSGRANGER_INLINE Vec load(const double* from) {
  Vec x;
  __builtin_memcpy(&x, from, sizeof x);
  return x;
}

MSGRANGER_INLINE void store(double* to, Vec x) { __builtin_memcpy(to, &x, sizeof x); }

// Each set defines:
// - kTallest, the vectors in a column of the largest block that fits in registers;
// - add_product(s, a, b) = s + a b, and subtract_product(s, a, b) = s - a b;
// - load_few() and store_few(), for the first `count` < kLanes lanes. The rest load as zero.
#if MSGRANGER_LANES == 8

constexpr int kTallest = 3;
MSGRANGER_INLINE Vec add_product(Vec s, Vec a, Vec b) { return _mm512_fmadd_pd(a, b, s); }
MSGRANGER_INLINE Vec subtract_product(Vec s, Vec a, Vec b) { return _mm512_fnmadd_pd(a, b, s); }
MSGRANGER_INLINE __mmask8 first_lanes(Size count) { return (1U << count) - 1; }
MSGRANGER_INLINE Vec load_few(const double* from, Size count) {
  return _mm512_maskz_loadu_pd(first_lanes(count), from);
}
MSGRANGER_INLINE void store_few(double* to, Vec x, Size count) {
  _mm512_mask_storeu_pd(to, first_lanes(count), x);
}
#define MSGRANGER_EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)

#elif MSGRANGER_LANES == 4

constexpr int kTallest = 3;
MSGRANGER_INLINE Vec add_product(Vec s, Vec a, Vec b) { return _mm256_fmadd_pd(a, b, s); }
MSGRANGER_INLINE Vec subtract_product(Vec s, Vec a, Vec b) { return _mm256_fnmadd_pd(a, b, s); }
MSGRANGER_INLINE Vec load_few(const double* from, Size count) {
  return _mm256_maskload_pd(from, __m256i{0, 1, 2, 3} - count);
}
// Masked stores are slow on AMD processors.
MSGRANGER_INLINE void store_few(double* to, Vec x, Size count) {
  to[0] = x[0];
  if (count > 1) to[1] = x[1];
  if (count > 2) to[2] = x[2];
}
#define MSGRANGER_EACH_LANE(f) f(0), f(1), f(2), f(3)

#else

constexpr int kTallest = 5;
MSGRANGER_INLINE Vec add_product(Vec s, Vec a, Vec b) { return s + a * b; }
MSGRANGER_INLINE Vec subtract_product(Vec s, Vec a, Vec b) { return s - a * b; }
MSGRANGER_INLINE Vec load_few(const double* from, Size /*count*/) { return Vec{from[0], 0}; }
MSGRANGER_INLINE void store_few(double* to, Vec x, Size /*count*/) { to[0] = x[0]; }
#define MSGRANGER_EACH_LANE(f) f(0), f(1)

#endif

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

// A column of the identity matrix.
MSGRANGER_INLINE Vec unit(Size lane) {
  Vec x{};
  x[lane] = 1;
  return x;
}

MSGRANGER_INLINE void load_tile(Tile& tile, const double* from, Size stride = kLanes) {
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) tile[c] = load(from + c * stride);
}

MSGRANGER_INLINE void store_tile(double* to, const Tile& tile, Size stride = kLanes) {
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) store(to + c * stride, tile[c]);
}

// Swaps the off-diagonal Span x Span blocks of a tile, and then those of each smaller span.
template <int Span = kLanes / 2>
MSGRANGER_INLINE void transpose(Tile& tile) {
#define MSGRANGER_EVEN(i) (((i)&Span) != 0 ? (i)-Span + kLanes : (i))
#define MSGRANGER_ODD(i) (((i)&Span) != 0 ? (i) + kLanes : (i) + Span)
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) {
    if ((c & Span) != 0) continue;
    const Vec a = tile[c], b = tile[c | Span];
    tile[c] = MSGRANGER_SHUFFLE(a, b, MSGRANGER_EACH_LANE(MSGRANGER_EVEN));
    tile[c | Span] = MSGRANGER_SHUFFLE(a, b, MSGRANGER_EACH_LANE(MSGRANGER_ODD));
  }
  if constexpr (Span > 1) transpose<Span / 2>(tile);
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
