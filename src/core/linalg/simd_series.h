// Sums and filters along time, for series whose trials lie side by side.
#ifndef MSGRANGER_CORE_LINALG_SIMD_SERIES_H_
#define MSGRANGER_CORE_LINALG_SIMD_SERIES_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

MSGRANGER_INLINE double sum_lanes(Vec x) {
  double lanes[kLanes];
  store(lanes, x);
  MSGRANGER_UNROLL
  for (Size half = kLanes / 2; half > 0; half /= 2) {
    MSGRANGER_UNROLL
    for (Size lane = 0; lane < half; ++lane) lanes[lane] += lanes[lane + half];
  }
  return lanes[0];
}

// The sums of one vector's products with `Width` others, and of their squares if `Squared`.
template <int Width, bool Squared>
struct Products {
  Vec sum[Width], squares[Width];

  MSGRANGER_INLINE Products() {
    MSGRANGER_UNROLL
    for (int i = 0; i < Width; ++i) sum[i] = squares[i] = Vec{};
  }

  MSGRANGER_INLINE void add(const double* left, const double* right, Size stride, Size count) {
    const Vec x = load_up_to(left, count);
    MSGRANGER_UNROLL
    for (int i = 0; i < Width; ++i) {
      const Vec y = load_up_to(right + i * stride, count);
      sum[i] = add_product(sum[i], x, y);
      if constexpr (Squared) squares[i] = add_product(squares[i], x * y, x * y);
    }
  }
};

// For `Width` of the right-hand series, from number `first` on.
template <int Width, bool Squared>
MSGRANGER_INLINE void sum_series(const SeriesSums& job, Size first) {
  const Size rows = job.rows, stride = job.right_stride, size = rows * job.steps;
  const double *left = job.left, *right = job.right + first * stride;
  double* out = job.out + first * rows;
  Vec squares{};
  for (Size row = 0; row < rows; row += kLanes) {
    Products<Width, Squared> own;
    if (rows == 1) {  // its times lie side by side
      for (Size at = 0; at < size; at += kLanes) own.add(left + at, right + at, stride, size - at);
    } else if (row + kLanes <= rows) {
      for (Size at = row; at < size; at += rows) own.add(left + at, right + at, stride, kLanes);
    } else {
      for (Size at = row; at < size; at += rows) own.add(left + at, right + at, stride, rows - row);
    }
    MSGRANGER_UNROLL
    for (int i = 0; i < Width; ++i) {
      if (rows == 1) out[i] = sum_lanes(own.sum[i]);
      if (rows > 1) store_up_to(out + i * rows + row, own.sum[i], rows - row);
      if constexpr (Squared) squares += own.squares[i];
    }
  }
  if constexpr (Squared) *job.squares += sum_lanes(squares);
}

template <bool Squared>
MSGRANGER_INLINE void sum_all_series(const SeriesSums& job) {
  Size first = 0;
  if constexpr (!Squared) {
    for (; first + 6 <= job.width; first += 6) sum_series<6, false>(job, first);
  }
  for (; first + 2 <= job.width; first += 2) sum_series<2, Squared>(job, first);
  if (first < job.width) sum_series<1, Squared>(job, first);
}

inline void series_sums(const SeriesSums& job) {
  return job.squares == nullptr ? sum_all_series<false>(job) : sum_all_series<true>(job);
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
