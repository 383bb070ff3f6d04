// One time step of the smoother, in each direction.
//
// With D and h the data's and the prior's information at a time, and B the diagonal coupling:
//   forward   P = (D - B P_before B)^-1     u = P (h + B u_before)
//   backward  G = P B    mean = u + G mean_after    lagged = G V_after    V = P + lagged G'
#ifndef MSGRANGER_CORE_LINALG_SIMD_SMOOTHER_H_
#define MSGRANGER_CORE_LINALG_SIMD_SMOOTHER_H_

#include "core/linalg/simd_inverse.h"
#include "core/linalg/simd_product.h"

namespace msgranger::MSGRANGER_SIMD {

// Where the trials of a time start in an array with a column for each pair of targets a >= b.
MSGRANGER_INLINE Size pair_offset(const Pass& p, Size time, Size a, Size b) {
  return ((a * (a + 1) / 2 + b) * p.times + time) * p.trials;
}

MSGRANGER_INLINE const double* design_at(const Pass& p, Size time) {
  return p.design + time * p.trials * p.regressors;
}

MSGRANGER_INLINE double* inverse_at(const Pass& p, Size time) {
  return p.inverses + time * packed_size(p.coefficients, kLanes);
}

MSGRANGER_INLINE Upcoming upcoming(const Pass& p, Size time) {
  if (time < 0 || time >= p.times) return {};
  return {{inverse_at(p, time), inverse_at(p, time + 1)},
          {design_at(p, time), design_at(p, time + 1)}};
}

// Sums the data's information over the trials, into `score` and the lower triangle of `square`.
inline void gather_information(const Pass& p, Size time) {
  const Size d = p.targets, m = p.regressors, trials = p.trials, padded = round_up(trials, kLanes);
  const double* x = design_at(p, time);
  for (Size a = 0; a < d; ++a) {
    for (Size j = 0; j < trials; j += kLanes) {
      Vec sum{};
      for (Size b = 0; b < d; ++b) {
        const Size pair = a > b ? pair_offset(p, time, a, b) : pair_offset(p, time, b, a);
        const double* target = p.observed + (b * p.times + time) * trials;
        sum = add_product(sum, load_up_to(p.weights + pair + j, trials - j),
                          load_up_to(target + j, trials - j));
      }
      store(p.by_target + a * padded + j, sum);
    }
  }
  for (Size b = 0; b < d; ++b) {
    Product gram{m, m, trials, x, m, x, m, 1, p.square + b * m * (p.stride + 1), p.stride};
    run_product<true, true>(gram, p.weights + pair_offset(p, time, b, b));
    for (Size a = b + 1; a < d; ++a) {
      gram.out += m;
      run_product<true, false>(gram, p.weights + pair_offset(p, time, a, b));
    }
  }
  multiply({m, d, trials, x, m, p.by_target, 1, padded, p.score, m});
}

// Packs D - B P_before B. Above the diagonal it holds leftovers, which the sweep does not read.
inline void form_complement(const Pass& p, Size time) {
  const Size k = p.coefficients, stride = p.stride;
  const double *coupling = p.coupling, *information = p.square;
  double* to = inverse_at(p, time);
  const double* before = time > 0 ? inverse_at(p, time - 1) : nullptr;
  for (Size row = 0; row < k; row += kLanes) {
    const Vec row_coupling = load(coupling + row), diagonal = load(p.diagonal + row);
    for (Size column = 0; column <= row; column += kLanes) {
      const Size offset = tile_offset(row, column);
      Tile tile;
      load_tile(tile, information + row + column * stride, stride);
      if (column == row) {
        MSGRANGER_UNROLL
        for (Size c = 0; c < kLanes; ++c) tile[c] = add_product(tile[c], unit(c), diagonal);
      }
      if (before != nullptr) {
        MSGRANGER_UNROLL
        for (Size c = 0; c < kLanes; ++c) {
          const Vec gain = load(before + offset + c * kLanes) * coupling[column + c];
          tile[c] = add_product(tile[c], gain, row_coupling);
        }
      }
      store_tile(to + offset, tile);
    }
  }
}

// Sums a tile's columns, in pairs so that few additions wait for each other.
MSGRANGER_INLINE Vec sum_columns(Tile& tile) {
  MSGRANGER_UNROLL
  for (Size c = kLanes - 1; c > 0; --c) tile[c & (c - 1)] += tile[c];
  return tile[0];
}

// out = packed * x.
inline void multiply_packed(const double* packed, Size size, const double* x, double* out) {
  for (Size row = 0; row < size; row += kLanes) store(out + row, Vec{});
  for (Size column = 0; column < size; column += kLanes) {
    Tile mirrored = {};
    for (Size row = column; row < size; row += kLanes) {
      Tile tile;
      load_tile(tile, packed + tile_offset(row, column));
      const Vec below = row > column ? load(x + row) : Vec{};
      MSGRANGER_UNROLL
      for (Size c = 0; c < kLanes; ++c) {
        mirrored[c] = add_product(mirrored[c], tile[c], below);
        tile[c] *= x[column + c];
      }
      store(out + row, load(out + row) + sum_columns(tile));
    }
    if (column + kLanes >= size) break;
    transpose(mirrored);
    store(out + column, load(out + column) + sum_columns(mirrored));
  }
}

inline void forward(const Pass& p, Size time) {
  const Size k = p.coefficients;
  gather_information(p, time);
  form_complement(p, time);
  Upcoming next = upcoming(p, time + 1);
  sweep(inverse_at(p, time), k, p.sweep, p.pivots, next);
  for (Size i = 0; i < k; i += kLanes) {
    store(p.right_side + i,
          -add_product(load(p.score + i), load(p.coupling + i), load(p.state + i)));
  }
  multiply_packed(inverse_at(p, time), k, p.right_side, p.state);
  for (Size i = 0; i < k; i += kLanes) store_up_to(p.mean + time * k + i, load(p.state + i), k - i);
}

// Stores a tile of G, from one of -P.
MSGRANGER_INLINE void store_gain(double* to, const Tile& tile, const double* coupling) {
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) store(to + c * kLanes, tile[c] * -coupling[c]);
}

inline void form_gain(const Pass& p, const double* inverse) {
  const Size padded = round_up(p.coefficients, kLanes);
  double* gain = p.gain;
  const double* coupling = p.coupling;
  for (Size row = 0; row < padded; row += kLanes) {
    for (Size column = 0; column <= row; column += kLanes, inverse += kTile) {
      Tile tile;
      load_tile(tile, inverse);
      store_gain(gain + row * padded + column * kLanes, tile, coupling + column);
      if (column == row) continue;
      transpose(tile);
      store_gain(gain + column * padded + row * kLanes, tile, coupling + row);
    }
  }
}

// lagged = G V_after.
struct LaggedJob {
  const Pass& p;
  Lookahead* ahead;

  template <int Height, int Width>
  MSGRANGER_OUTLINE void block(Size row, Size column) const {
    const Size padded = round_up(p.coefficients, kLanes), panel = padded * kLanes;
    Block<Height, Width> block;
    block.add_panels(p.gain + row * padded, panel, p.square + column * p.stride, 1, p.stride,
                     p.coefficients, ahead);
    double* out = p.lagged + row * padded + column * kLanes;
    MSGRANGER_UNROLL
    for (int v = 0; v < Height; ++v) {
      MSGRANGER_UNROLL
      for (int c = 0; c < Width; ++c) store(out + v * panel + c * kLanes, block.sum[v][c]);
    }
  }
};

// V = P + lagged G', from the tiles of its lower triangle. `depth` is zero at the last time.
struct CovarianceJob {
  const Pass& p;
  const double* inverse;
  Size depth;
  Lookahead* ahead;

  template <int Height, int Width>
  MSGRANGER_OUTLINE void block(Size row, Size column) const {
    if constexpr (Width == kLanes) {
      const Size padded = round_up(p.coefficients, kLanes), stride = p.stride;
      Block<Height, Width> block;
      block.add_panels(p.lagged + row * padded, padded * kLanes, p.gain + column * padded, kLanes,
                       1, depth, ahead);
      double* out = p.square;
      MSGRANGER_UNROLL
      for (int v = 0; v < Height; ++v, row += kLanes) {
        Tile& tile = block.sum[v];
        const double* from = inverse + tile_offset(row, column);
        MSGRANGER_UNROLL
        for (int c = 0; c < Width; ++c) tile[c] -= load(from + c * kLanes);
        if (v == 0 && row == column) {
          symmetrize(tile);
        } else {
          store_tile(out + row + column * stride, tile, stride);
          transpose(tile);
        }
        store_tile(out + column + row * stride, tile, stride);
      }
    }
  }
};

// Adds x' V_ab x to each trial's total, where the trials lie along the vectors.
struct QuadraticJob {
  const Pass& p;
  const double* covariance;  // V_ab
  double* total;
  bool symmetric;

  template <int Height, int Width>
  MSGRANGER_OUTLINE void block(Size trial, Size column) const {
    const Size m = p.regressors, padded = round_up(m, kLanes), panel = padded * kLanes;
    const double* x = p.by_regressor + trial * padded;
    const double* right = covariance + column * p.stride;
    const Size start = symmetric ? column : 0;
    Block<Height, Width> block;
    if (start > 0) {
      // The rows above the diagonal tile stand for their mirror images too.
      block.add_panels(x, panel, right, 1, p.stride, start);
      MSGRANGER_UNROLL
      for (int v = 0; v < Height; ++v) {
        MSGRANGER_UNROLL
        for (int c = 0; c < Width; ++c) block.sum[v][c] *= 2;
      }
    }
    block.add_panels(x + start * kLanes, panel, right + start, 1, p.stride, symmetric ? Width : m);
    MSGRANGER_UNROLL
    for (int v = 0; v < Height; ++v, trial += kLanes) {
      Vec sum = load(total + trial);
      MSGRANGER_UNROLL
      for (int c = 0; c < Width; ++c) {
        sum = add_product(sum, block.sum[v][c], load(x + v * panel + (column + c) * kLanes));
      }
      store(total + trial, sum);
    }
  }
};

// The inner product of a panel's columns with a vector, in two chains of additions.
MSGRANGER_INLINE Vec multiply_panel(const double* panel, const double* x, Size depth) {
  Vec even{}, odd{};
  for (Size l = 1; l < depth; l += 2) {
    even = add_product(even, load(panel + (l - 1) * kLanes), broadcast(x[l - 1]));
    odd = add_product(odd, load(panel + l * kLanes), broadcast(x[l]));
  }
  if (depth % 2 != 0) even += load(panel + (depth - 1) * kLanes) * x[depth - 1];
  return even + odd;
}

inline void store_residual_moments(const Pass& p, Size time) {
  const Size d = p.targets, m = p.regressors, trials = p.trials, padded = round_up(trials, kLanes);
  const double* design = design_at(p, time);
  double *errors = p.by_target, *total = errors + d * padded;
  for (Size j = 0; j < trials; j += kLanes) {
    double* panel = p.by_regressor + j * round_up(m, kLanes);
    for (Size i = 0; i < m; i += kLanes) {
      Tile tile;
      load_tile(tile, design + j * m + i, m);
      transpose(tile);
      store_tile(panel + i * kLanes, tile);
    }
    for (Size a = 0; a < d; ++a) {
      const Vec target = load_up_to(p.observed + (a * p.times + time) * trials + j, trials - j);
      store(errors + a * padded + j, target - multiply_panel(panel, p.state + a * m, m));
    }
  }
  for (Size a = 0; a < d; ++a) {
    for (Size b = 0; b <= a; ++b) {
      for (Size j = 0; j < trials; j += kLanes) {
        store(total + j, load(errors + a * padded + j) * load(errors + b * padded + j));
      }
      for_blocks(QuadraticJob{p, p.square + (a + b * p.stride) * m, total, a == b}, trials, m);
      double* out = p.residual_moments + pair_offset(p, time, a, b);
      for (Size j = 0; j < trials; j += kLanes) store_up_to(out + j, load(total + j), trials - j);
    }
  }
}

MSGRANGER_INLINE Vec tile_diagonal(const double* from, Size stride) {
  Tile tile;
  load_tile(tile, from, stride);
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) tile[c] *= unit(c);
  return sum_columns(tile);
}

inline void backward(const Pass& p, Size time) {
  const Size k = p.coefficients, padded = round_up(k, kLanes);
  const double* inverse = inverse_at(p, time);
  const bool last = time == p.times - 1;
  Upcoming next = upcoming(p, time - 1);
  if (!last) {
    form_gain(p, inverse);
    for_blocks(LaggedJob{p, &next.inverse}, k, k);
    double* mean = p.mean + time * k;
    for (Size i = 0; i < k; i += kLanes) {
      store(p.right_side + i,
            load_up_to(mean + i, k - i) + multiply_panel(p.gain + i * padded, p.state, k));
      store_up_to(p.lag_covariance + time * k + i,
                  tile_diagonal(p.lagged + i * (padded + kLanes), kLanes), k - i);
    }
    for (Size i = 0; i < k; i += kLanes) {
      store(p.state + i, load(p.right_side + i));
      store_up_to(mean + i, load(p.right_side + i), k - i);
    }
  }
  for_blocks<true>(CovarianceJob{p, inverse, last ? 0 : k, &next.design}, padded, padded);
  for (Size i = 0; i < k; i += kLanes) {
    store_up_to(p.variance + time * k + i, tile_diagonal(p.square + i * (p.stride + 1), p.stride),
                k - i);
  }
  store_residual_moments(p, time);
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_SMOOTHER_H_
