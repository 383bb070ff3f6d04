// Matrix products, a block of registers at a time.
#ifndef MSGRANGER_CORE_LINALG_SIMD_PRODUCT_H_
#define MSGRANGER_CORE_LINALG_SIMD_PRODUCT_H_

#include "core/linalg/simd_vector.h"

namespace msgranger::MSGRANGER_SIMD {

// A block of a product: Height vectors by Width columns.
template <int Height, int Width>
struct Block {
  Vec sum[Height][Width];

  MSGRANGER_INLINE Block() {
    MSGRANGER_UNROLL
    for (int v = 0; v < Height; ++v) {
      MSGRANGER_UNROLL
      for (int c = 0; c < Width; ++c) sum[v][c] = Vec{};
    }
  }

  // Adds the outer product of a column and a row.
  MSGRANGER_INLINE void add(const Vec (&column)[Height], const double* row, Size row_step) {
    MSGRANGER_UNROLL
    for (int c = 0; c < Width; ++c) {
      const Vec factor = broadcast(row[c * row_step]);
      MSGRANGER_UNROLL
      for (int v = 0; v < Height; ++v) sum[v][c] = add_product(sum[v][c], column[v], factor);
    }
  }

  // Adds left * right, where `left` is in panels of kLanes rows, `panel` values apart.
  MSGRANGER_INLINE void add_panels(const double* left, Size panel, const double* right,
                                   Size right_row_stride, Size right_column_stride, Size depth,
                                   Lookahead* ahead = nullptr) {
    Lookahead local = ahead != nullptr ? *ahead : Lookahead{nullptr, nullptr};
    for (Size l = 0; l < depth; ++l, left += kLanes, right += right_row_stride) {
      Vec column[Height];
      MSGRANGER_UNROLL
      for (int v = 0; v < Height; ++v) column[v] = load(left + v * panel);
      add(column, right, right_column_stride);
      local.fetch();
    }
    if (ahead != nullptr) *ahead = local;
  }
};

// Calls job.block<Height, Width>(row, column) for a height and a width known only at run time.
template <int Height, int Width = kLanes, class Job>
MSGRANGER_INLINE void run_width(const Job& job, Size row, Size column, Size width) {
  if constexpr (Width > 1) {
    if (width < Width) return run_width<Height, Width - 1>(job, row, column, width);
  }
  job.template block<Height, Width>(row, column);
}

template <int Height = kTallest, class Job>
MSGRANGER_INLINE void run_block(const Job& job, Size row, Size column, Size height, Size width) {
  if constexpr (Height > 1) {
    if (height < Height) return run_block<Height - 1>(job, row, column, height, width);
  }
  run_width<Height>(job, row, column, width);
}

// Covers a matrix with blocks, or only the tiles of its lower triangle.
template <bool Lower = false, class Job>
MSGRANGER_INLINE void for_blocks(const Job& job, Size rows, Size columns) {
  for (Size row = 0; row < rows;) {
    const Size left = (rows - row + kLanes - 1) / kLanes;
    // Blocks of one vector are the slowest, so none is left over.
    const Size height = left == kTallest + 1 ? kTallest - 1 : smaller(left, kTallest);
    const Size end = row + height * kLanes;
    for (Size column = 0; column < (Lower ? smaller(columns, end) : columns); column += kLanes) {
      const Size skipped = Lower && column > row ? column - row : 0;
      run_block(job, row + skipped, column, height - skipped / kLanes, columns - column);
    }
    row = end;
  }
}

// A product by columns, with a weight for each column of `left` if Weighted. A Short product has
// fewer rows than a vector; in any other, the last vector moves up to end at the last row.
template <bool Weighted, bool Short>
struct ProductJob {
  const Product& product;
  const double* weights;

  template <int Height, int Width>
  MSGRANGER_OUTLINE void block(Size row, Size column) const {
    const Product& p = product;
    const Size rows = p.rows,
               last = Short ? 0 : smaller((Height - 1) * kLanes, rows - row - kLanes);
    const double* left = p.left + row;
    const double* right = p.right + column * p.right_column_stride;
    Block<Height, Width> block;
    for (Size l = 0; l < p.depth; ++l, left += p.left_stride, right += p.right_row_stride) {
      Vec x[Height];
      MSGRANGER_UNROLL
      for (int v = 0; v < Height; ++v) {
        x[v] = Short ? load_few(left, rows) : load(left + (v == Height - 1 ? last : v * kLanes));
        if constexpr (Weighted) x[v] *= weights[l];
      }
      block.add(x, right, Weighted ? 1 : p.right_column_stride);
    }
    const Size stride = p.out_stride;
    double* out = p.out + row + column * stride;
    MSGRANGER_UNROLL
    for (int c = 0; c < Width; ++c, out += stride) {
      MSGRANGER_UNROLL
      for (int v = 0; v < Height; ++v) {
        if constexpr (Short) {
          store_few(out, block.sum[v][c], rows);
        } else {
          store(out + (v == Height - 1 ? last : v * kLanes), block.sum[v][c]);
        }
      }
    }
  }
};

// A weighted product needs the rows of `right` to be contiguous.
template <bool Weighted, bool Lower>
MSGRANGER_INLINE void run_product(const Product& p, const double* weights) {
  if (p.rows >= kLanes) {
    for_blocks<Lower>(ProductJob<Weighted, false>{p, weights}, p.rows, p.columns);
  } else if (p.rows > 0) {
    for (Size column = 0; column < p.columns; column += kLanes) {
      run_width<1>(ProductJob<Weighted, true>{p, weights}, 0, column, p.columns - column);
    }
  }
}

inline void multiply(const Product& product) {
  // A product of few columns leaves registers for taller blocks.
  constexpr int kTall = kTallestNarrow, kNarrow = 3;
  Product rest = product;
  if (rest.columns > 0 && rest.columns <= kNarrow) {
    for (constexpr Size kRows = kTall * kLanes; rest.rows >= kRows; rest.rows -= kRows) {
      run_width<kTall, kNarrow>(ProductJob<false, false>{rest, nullptr}, 0, 0, rest.columns);
      rest.left += kRows;
      rest.out += kRows;
    }
  }
  run_product<false, false>(rest, nullptr);
}

}  // namespace msgranger::MSGRANGER_SIMD

#endif  // MSGRANGER_CORE_LINALG_SIMD_PRODUCT_H_
