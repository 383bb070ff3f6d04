// The inverse of a positive definite matrix, by sweeping one tile's columns at a time.
//
// With the pivot tile factored as L D L', and C its columns of the whole matrix, a step solves
// V L' = C and subtracts V D^-1 V'. If the pivot's rows of C are first set to -I, and its rows and
// columns of the matrix to zero, that one update also builds minus the inverse in their place.
// These are the operations of inversion through Cholesky's factor, in another order.
#ifndef MSGRANGER_CORE_LINALG_SIMD_INVERSE_H_
#define MSGRANGER_CORE_LINALG_SIMD_INVERSE_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

// The factors of a pivot tile's first Width rows and columns.
template <int Width>
struct Pivot {
  double lower[Width][kLanes];  // L, by columns; only the part below the diagonal is meaningful
  double reciprocal[Width];     // of D

  // Reads only the lower triangle of the tile.
  MSGRANGER_INLINE Pivot(const double* from, double* pivots) {
    Tile tile;
    load_tile(tile, from);
    double pivot = tile[0][0];
    MSGRANGER_UNROLL
    for (int j = 0; j < Width; ++j) {
      const double r = 1 / pivot;
      pivots[j] = pivot;
      reciprocal[j] = r;
      // The divisions wait for each other, so the next pivot does not wait for the vectors.
      if (j + 1 < Width) pivot = tile[j + 1][j + 1] - tile[j][j + 1] * (tile[j][j + 1] * r);
      const Vec scaled = tile[j] * r;
      store(lower[j], scaled);
      MSGRANGER_UNROLL
      for (int c = j + 1; c < Width; ++c) {
        tile[c] = subtract_product(tile[c], scaled, broadcast(tile[j][c]));
      }
    }
  }

  // From a tile of C, which is overwritten, stores those of V and V D^-1.
  MSGRANGER_INLINE void solve(Tile& tile, double* solved, double* scaled) const {
    MSGRANGER_UNROLL
    for (int j = 0; j < Width; ++j) {
      store(solved + j * kLanes, tile[j]);
      store(scaled + j * kLanes, tile[j] * reciprocal[j]);
      MSGRANGER_UNROLL
      for (int c = j + 1; c < Width; ++c) {
        tile[c] = subtract_product(tile[c], tile[j], broadcast(lower[j][c]));
      }
    }
  }
};

// What a smoother will read at its next time.
struct Upcoming {
  Lookahead inverse, design;
};

// Sweeps the Width columns that start at `first`.
template <int Width>
void sweep_step(double* packed, Size size, Size first, double* scratch, double* pivots,
                Upcoming& upcoming) {
  Upcoming next = upcoming;
  double* solved = scratch;
  double* scaled = scratch + kLanes * round_up(size, kLanes);
  const Pivot<Width> pivot(packed + tile_offset(first, first), pivots + first);
  for (Size row = 0; row < size; row += kLanes) {
    Tile tile;
    if (row == first) {
      MSGRANGER_UNROLL
      for (Size c = 0; c < kLanes; ++c) tile[c] = -unit(c);
    } else if (row < first) {
      load_tile(tile, packed + tile_offset(first, row));
      transpose(tile);
    } else {
      load_tile(tile, packed + tile_offset(row, first));
    }
    pivot.solve(tile, solved + row * kLanes, scaled + row * kLanes);
  }
  for (Size row = 0; row < size; row += kLanes) {
    Vec left[Width];
    MSGRANGER_UNROLL
    for (int l = 0; l < Width; ++l) left[l] = load(scaled + (row + l) * kLanes);
    for (Size column = 0; column <= row; column += kLanes, packed += kTile) {
      Tile tile = {};
      if (row != first && column != first) load_tile(tile, packed);
      const double* right = solved + column * kLanes;
      MSGRANGER_UNROLL
      for (int l = 0; l < Width; ++l) {
        MSGRANGER_UNROLL
        for (Size c = 0; c < kLanes; ++c) {
          tile[c] = subtract_product(tile[c], left[l], broadcast(right[l * kLanes + c]));
        }
      }
      store_tile(packed, tile);
      next.inverse.fetch();
      next.design.fetch();
      next.design.fetch();
    }
  }
  upcoming = next;
}

// Replaces a packed matrix by minus its inverse, from column `first` on.
template <int Width = kLanes>
MSGRANGER_INLINE void sweep(double* packed, Size size, double* scratch, double* pivots,
                            Upcoming& next, Size first = 0) {
  for (; first + Width <= size; first += Width) {
    sweep_step<Width>(packed, size, first, scratch, pivots, next);
  }
  if constexpr (Width > 1) {
    if (first < size) sweep<Width - 1>(packed, size, scratch, pivots, next, first);
  }
}

// Stores minus a tile, as far as it lies within the matrix.
MSGRANGER_INLINE void store_negated(double* to, Size stride, const Tile& tile, Size rows,
                                    Size columns) {
  MSGRANGER_UNROLL
  for (Size c = 0; c < kLanes; ++c) {
    if (c < columns) store_up_to(to + c * stride, -tile[c], rows);
  }
}

inline void invert(double* matrix, Size size, Size stride, double* scratch, double* pivots) {
  for (Size row = 0; row < size; row += kLanes) {
    double* panel = scratch + tile_offset(row, 0);
    for (Size c = 0; c < row + kLanes; ++c) {
      store(panel + c * kLanes,
            c < size ? load_up_to(matrix + row + c * stride, size - row) : Vec{});
    }
  }
  Upcoming nothing{};
  sweep(scratch, size, scratch + packed_size(size, kLanes), pivots, nothing);
  for (Size row = 0; row < size; row += kLanes) {
    for (Size column = 0; column <= row; column += kLanes) {
      Tile tile;
      load_tile(tile, scratch + tile_offset(row, column));
      if (column == row) symmetrize(tile);
      store_negated(matrix + row + column * stride, stride, tile, size - row, size - column);
      if (column == row) continue;
      transpose(tile);
      store_negated(matrix + column + row * stride, stride, tile, kLanes, size - row);
    }
  }
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_INVERSE_H_
