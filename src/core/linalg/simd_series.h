// Sums and filters along time, for series whose trials lie side by side.
#ifndef MSGRANGER_CORE_LINALG_SIMD_SERIES_H_
#define MSGRANGER_CORE_LINALG_SIMD_SERIES_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

// One vector of rows, for `Width` of the right-hand series from number `first` on.
template <int Width, bool Whole>
MSGRANGER_INLINE void sum_rows(const SeriesSums& job, Size row, Size first) {
  const Size count = job.rows - row, stride = job.right_stride;
  const double* left = job.left + row;
  const double* right = job.right + row + first * stride;
  Vec sum[Width] = {};
  for (Size step = 0; step < job.steps; ++step, left += job.rows, right += job.rows) {
    const Vec x = Whole ? load(left) : load_few(left, count);
    MSGRANGER_UNROLL
    for (int i = 0; i < Width; ++i) {
      const double* other = right + i * stride;
      sum[i] = add_product(sum[i], x, Whole ? load(other) : load_few(other, count));
    }
  }
  MSGRANGER_UNROLL
  for (int i = 0; i < Width; ++i) {
    store_up_to(job.out + (first + i) * job.rows + row, sum[i], Whole ? kLanes : count);
  }
}

template <int Width>
MSGRANGER_INLINE void sum_series(const SeriesSums& job, Size first) {
  if (job.rows > 1) {
    Size row = 0;
    for (; row + kLanes <= job.rows; row += kLanes) sum_rows<Width, true>(job, row, first);
    if (row < job.rows) sum_rows<Width, false>(job, row, first);
    return;
  }
  // One row has its times side by side.
  const double* right = job.right + first * job.right_stride;
  Vec sum[Width] = {};
  for (Size at = 0; at < job.steps; at += kLanes) {
    const Vec x = load_up_to(job.left + at, job.steps - at);
    MSGRANGER_UNROLL
    for (int i = 0; i < Width; ++i) {
      sum[i] =
          add_product(sum[i], x, load_up_to(right + i * job.right_stride + at, job.steps - at));
    }
  }
  MSGRANGER_UNROLL
  for (int i = 0; i < Width; ++i) {
    double lanes[kLanes];
    store(lanes, sum[i]);
    MSGRANGER_UNROLL
    for (Size half = kLanes / 2; half > 0; half /= 2) {
      MSGRANGER_UNROLL
      for (Size lane = 0; lane < half; ++lane) lanes[lane] += lanes[lane + half];
    }
    job.out[first + i] = lanes[0];
  }
}

inline void series_sums(const SeriesSums& job) {
  Size first = 0;
  for (; first + 6 <= job.width; first += 6) sum_series<6>(job, first);
  for (; first + 2 <= job.width; first += 2) sum_series<2>(job, first);
  if (first < job.width) sum_series<1>(job, first);
}

inline void slide(const Phasors& job) {
  const Size rows = job.rows, back = (job.lags + 1) * rows, end = job.times * rows;
  for (Size row = 0; row < rows; row += kLanes) {
    const Size count = rows - row;
    Vec real[3] = {}, imaginary[3] = {};
    store_up_to(job.first + row, Vec{}, count);
    store_up_to(job.second + row, Vec{}, count);
    for (Size at = rows + row; at < end; at += rows) {
      const Vec entering = load_up_to(job.series + at - rows, count);
      const Vec leaving = at < back ? Vec{} : load_up_to(job.series + at - back, count);
      MSGRANGER_UNROLL
      for (int i = 0; i < 3; ++i) {
        const Vec cosine = broadcast(job.turn[i][0]), sine = broadcast(job.turn[i][1]);
        const Vec input = subtract_product(entering, broadcast(job.last[i][0]), leaving);
        const Vec next = subtract_product(add_product(input, cosine, real[i]), sine, imaginary[i]);
        imaginary[i] = add_product(add_product(leaving * -job.last[i][1], sine, real[i]), cosine,
                                   imaginary[i]);
        real[i] = next;
      }
      const Vec x = real[0] + real[2] + real[1] * 2.0;
      const Vec y = imaginary[0] + imaginary[2] + imaginary[1] * 2.0;
      store_up_to(job.first + at, x * job.mix[0], count);
      store_up_to(job.second + at, add_product(x * job.mix[1], y, broadcast(job.mix[2])), count);
    }
  }
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_SERIES_H_
