// Sums under a batch of sign flips, by the fast Walsh transform.
#ifndef MSGRANGER_CORE_LINALG_SIMD_FLIPS_H_
#define MSGRANGER_CORE_LINALG_SIMD_FLIPS_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

// Stores the four Walsh sums of four vectors, `step` apart.
MSGRANGER_INLINE void store_walsh(double* to, Size step, Vec a, Vec b, Vec c, Vec d) {
  const Vec sum = a + b, difference = a - b, other_sum = c + d, other_difference = c - d;
  store(to, sum + other_sum);
  store(to + step, difference + other_difference);
  store(to + 2 * step, sum - other_sum);
  store(to + 3 * step, difference - other_difference);
}

// Four bins at a time keep within the registers of every instruction set.
template <int Width>
MSGRANGER_INLINE void flip_columns(const Flips& job, Size column, Size lane) {
  const double* scores = job.scores + column * job.stride;
  double* out = job.out + column * job.out_stride + lane;
  for (Size bin = 0; bin < kPatterns; bin += 4) {
    Vec sum[Width][4] = {};
    for (Size slot = bin; slot < job.slots; slot += kPatterns) {
      MSGRANGER_UNROLL
      for (int i = 0; i < 4; ++i) {
        const Vec signs = load(job.signs + (slot + i) * kBases + lane);
        const double* score = scores + job.units[slot + i];
        MSGRANGER_UNROLL
        for (int c = 0; c < Width; ++c) {
          sum[c][i] = add_product(sum[c][i], signs, broadcast(score[c * job.stride]));
        }
      }
    }
    MSGRANGER_UNROLL
    for (int c = 0; c < Width; ++c) {
      store_walsh(out + c * job.out_stride + bin * kBases, kBases, sum[c][0], sum[c][1], sum[c][2],
                  sum[c][3]);
    }
  }
  constexpr Size kStep = 4 * kBases;
  for (int c = 0; c < Width; ++c, out += job.out_stride) {
    MSGRANGER_UNROLL
    for (int i = 0; i < 4; ++i) {
      double* at = out + i * kBases;
      store_walsh(at, kStep, load(at), load(at + kStep), load(at + 2 * kStep),
                  load(at + 3 * kStep));
    }
  }
}

inline void flip(const Flips& job) {
  constexpr Size kWidth = kLanes == 8 ? 4 : 2;
  Size column = 0;
  for (; column + kWidth <= job.columns; column += kWidth) {
    // The units come in an order that the processor cannot foresee.
    const double* ahead =
        job.scores + smaller(column + 2 * kWidth, job.columns - kWidth) * job.stride;
    for (Size at = 0; at < kWidth * job.stride; at += kCacheLine) __builtin_prefetch(ahead + at);
    for (Size lane = 0; lane < kBases; lane += kLanes) flip_columns<kWidth>(job, column, lane);
  }
  for (; column < job.columns; ++column) {
    for (Size lane = 0; lane < kBases; lane += kLanes) flip_columns<1>(job, column, lane);
  }
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_FLIPS_H_
