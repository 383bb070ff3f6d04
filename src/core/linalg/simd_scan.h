// The statistics of a batch of resamples, and the scan of their clusters.
#ifndef MSGRANGER_CORE_LINALG_SIMD_SCAN_H_
#define MSGRANGER_CORE_LINALG_SIMD_SCAN_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

// `Count` blocks from `first` on, with their neighbours if `Joined`. A width of zero stands for
// any.
template <int Width, int Count, bool Joined>
MSGRANGER_INLINE void square_blocks(const Squares& job, Size first) {
  const Size rows = job.rows, width = Width > 0 ? Width : job.width, stride = rows * width;
  const bool before = Joined && first > 0, after = Joined && first + Count < job.blocks;
  const Vec side = broadcast(job.side);
  const double* sums = job.sums + first * stride;
  double* pooled = job.pooled == nullptr ? nullptr : job.pooled + first / 3 * stride;
  double* out = job.statistics + first * rows;
  for (Size i = 0; i < rows; i += kLanes) {
    Vec squares[Count] = {};
    for (Size at = i; at < stride; at += rows) {
      Vec own[Count + 2], total{};
      own[0] = before ? load(sums + at - stride) : Vec{};
      own[Count + 1] = after ? load(sums + at + Count * stride) : Vec{};
      MSGRANGER_UNROLL
      for (int b = 0; b < Count; ++b) total += own[b + 1] = load(sums + at + b * stride);
      if (Joined && pooled != nullptr) store(pooled + at, total);
      MSGRANGER_UNROLL
      for (int b = 0; b < Count; ++b) {
        const Vec sum = Joined ? add_product(own[b + 1], side, own[b] + own[b + 2]) : own[b + 1];
        squares[b] = add_product(squares[b], sum, sum);
      }
    }
    const Vec factors = load(job.factors + i);
    MSGRANGER_UNROLL
    for (int b = 0; b < Count; ++b) {
      const Vec statistic = squares[b] * job.normalisers[first + b] * factors - job.penalty;
      const Vec known = job.raise ? load(out + b * rows + i) : statistic;
      store(out + b * rows + i, if_greater(statistic, known, statistic, known));
    }
  }
}

template <int Width>
MSGRANGER_INLINE void square_triples(const Squares& job) {
  Size first = 0;
  for (; first + 3 <= job.blocks; first += 3) square_blocks<Width, 3, true>(job, first);
  if (job.blocks - first == 2) square_blocks<Width, 2, true>(job, first);
  if (job.blocks - first == 1) square_blocks<Width, 1, true>(job, first);
}

inline void square(const Squares& given) {
  const Squares job = given;  // a copy, which no store can change
  if (job.side != 0 || job.pooled != nullptr) {
    return job.width == 2 ? square_triples<2>(job) : square_triples<0>(job);
  }
  for (Size block = 0; block < job.blocks; ++block) square_blocks<0, 1, false>(job, block);
}

inline void scan(const Scan& job) {
  constexpr int kAtOnce = 4;  // vectors of rows, whose masses stay in registers
  const Vec threshold = broadcast(job.threshold), weight = broadcast(job.weight);
  for (Size row = 0; row < job.rows; row += kAtOnce * kLanes) {
    Vec running[kAtOnce], largest[kAtOnce];
    MSGRANGER_UNROLL
    for (int v = 0; v < kAtOnce; ++v) {
      running[v] = load(job.running + row + v * kLanes);
      largest[v] = load(job.largest + row + v * kLanes);
    }
    for (Size block = 0; block < job.blocks; ++block) {
      MSGRANGER_UNROLL
      for (int v = 0; v < kAtOnce; ++v) {
        const Vec excess = load(job.statistics + block * job.rows + row + v * kLanes) - threshold;
        running[v] = if_greater(excess, Vec{}, add_product(running[v], excess, weight), Vec{});
        largest[v] = if_greater(running[v], largest[v], running[v], largest[v]);
      }
    }
    MSGRANGER_UNROLL
    for (int v = 0; v < kAtOnce; ++v) {
      store(job.running + row + v * kLanes, running[v]);
      store(job.largest + row + v * kLanes, largest[v]);
    }
  }
}

inline void cap(const Capped& job) {
  for (Size block = 0; block < job.blocks; ++block) {
    const Vec most = broadcast(job.caps[block]), others = broadcast(job.others);
    double* values = job.values + block * job.rows;
    for (Size i = 0; i < job.rows; i += kLanes) {
      const Vec own = load(values + i) * load(values + i) * load(job.factors + i);
      store(values + i, if_greater(own + others, most, own * most / (own + others), own));
    }
  }
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_SCAN_H_
