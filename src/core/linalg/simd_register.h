// Vectors that fill one register, through the compiler's generic vectors.
//
// The including file gives their width in MSGRANGER_LANES.
#ifndef MSGRANGER_CORE_LINALG_SIMD_REGISTER_H_
#define MSGRANGER_CORE_LINALG_SIMD_REGISTER_H_

#include "core/linalg/kernels.h"
#include "core/linalg/simd_macros.h"

#ifndef MSGRANGER_SIMD
#define MSGRANGER_SIMD portable
#define MSGRANGER_LANES 2
#endif

namespace msgranger::MSGRANGER_SIMD {

constexpr Size kLanes = MSGRANGER_LANES;
constexpr int kTallestNarrow = kLanes == 8 ? 8 : 4;

using Vec = double __attribute__((vector_size(kLanes * sizeof(double))));

MSGRANGER_INLINE Vec broadcast(double x) { return x - Vec{}; }

MSGRANGER_INLINE Vec load(const double* from) {
  Vec x;
  __builtin_memcpy(&x, from, sizeof x);
  return x;
}

MSGRANGER_INLINE void store(double* to, Vec x) { __builtin_memcpy(to, &x, sizeof x); }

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

MSGRANGER_INLINE Vec if_greater(Vec a, Vec b, Vec yes, Vec no) { return a > b ? yes : no; }

MSGRANGER_INLINE Vec unit(Size lane) {
  Vec x{};
  x[lane] = 1;
  return x;
}

// Swaps the off-diagonal Span x Span blocks of a tile, and then those of each smaller span.
template <int Span = kLanes / 2>
MSGRANGER_INLINE void transpose(Vec (&tile)[kLanes]) {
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

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_REGISTER_H_
