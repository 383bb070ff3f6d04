// The table of tuned kernels.
//
// The kernels are written once, in simd_*.h, and compiled for each instruction set by
// kernels_*.cpp. They see plain pointers only: an Eigen or standard template that they instantiated
// could be merged by the linker with its copy for another instruction set.
#ifndef MSGRANGER_CORE_LINALG_KERNELS_H_
#define MSGRANGER_CORE_LINALG_KERNELS_H_

#include <cstddef>

#ifdef __x86_64__
#define MSGRANGER_AVX2_KERNELS
// AVX-512 on Windows would need what kernels_avx2.cpp does there, and has never been tried.
#if !defined(_WIN32) && !defined(__CYGWIN__)
#define MSGRANGER_AVX512_KERNELS
#endif
#endif

#if defined(__aarch64__) && defined(__ARM_NEON)
#define MSGRANGER_NEON_KERNELS
#endif

namespace msgranger {

using Size = std::ptrdiff_t;

constexpr Size kCacheLine = 8;  // in doubles; also the widest vector

// out = left * right, by columns. `right` has two strides, so it may be a transpose.
struct Product {
  Size rows, columns, depth;
  const double* left;
  Size left_stride;
  const double* right;
  Size right_row_stride, right_column_stride;
  double* out;
  Size out_stride;
};

// With w lanes, a symmetric matrix is "packed" as the w x w tiles of its lower triangle, row after
// row. Each tile is stored by columns, and padded with zeros.
constexpr Size round_up(Size size, Size lanes) { return (size + lanes - 1) / lanes * lanes; }
constexpr Size packed_size(Size size, Size lanes) {
  return round_up(size, lanes) * (round_up(size, lanes) + lanes) / 2;
}
constexpr Size sweep_scratch_size(Size size, Size lanes) {
  return 2 * lanes * round_up(size, lanes);
}

// What the steps of the smoother share. K and M are k and N, rounded up to whole vectors. Arrays
// that the smoother owns are aligned to a vector, and their padding is zero.
struct Pass {
  Size times, trials, targets, regressors, coefficients;  // n, N, d, m, k
  Size stride;                                            // at least K

  const double* design;    // m x nN, and then a tile's worth of rows that may be read
  const double* observed;  // the targets
  const double* weights;
  double* coupling;  // K
  double* diagonal;  // K: the prior's part of this time's diagonal block

  double* inverses;      // n packed matrices: minus the inverse of each Schur complement
  double* pivots;        // K: their product is the determinant of this time's Schur complement
  double* square;        // stride x K: the data's information forward, the covariance backward
  double* gain;          // K x K, in panels of one vector's rows
  double* lagged;        // K x K, likewise
  double* sweep;         // sweep_scratch_size()
  double* score;         // K: the data's part of the right-hand side
  double* right_side;    // K
  double* state;         // K: the mean at the time last visited
  double* by_target;     // M x (d + 1)
  double* by_regressor;  // M x m rounded up

  double *mean, *variance, *lag_covariance, *residual_moments;  // as in PathPosterior
};

// Statistics from sums, for blocks of time that lie side by side and have `width` columns each. A
// column's `rows` fill whole vectors. Each sum gets `side` times those of the neighbouring blocks.
// A statistic is then the sum of squares, times its row's factor and its block's normaliser, less
// the penalty.
struct Squares {
  Size rows, width, blocks;
  const double *sums, *factors, *normalisers;
  double side, penalty;
  double* statistics;
  bool raise;      // whether a statistic replaces the one that is there only if it is larger
  double* pooled;  // gets the sums of each three blocks, unless it is null
};

// Follows each row's clusters through some blocks, each of which lasts `weight`. The rows are a
// multiple of four vectors.
struct Scan {
  Size rows, blocks;
  const double* statistics;
  double threshold, weight;
  double *running, *largest;  // the cluster masses so far
};

// Turns sums, `rows` for each of some blocks, into squares times their rows' factors. Each is then
// shrunk where it and `others` together would pass its block's cap.
struct Capped {
  Size rows, blocks;
  const double *factors, *caps;
  double others;
  double* values;
};

// For each of `rows` that take turns in a series, the sums over some `steps` of its products with
// `width` other series, which lie `right_stride` apart. `out` is rows x width.
struct SeriesSums {
  Size rows, steps, width;
  const double *left, *right;
  Size right_stride;
  double* out;
  double* squares = nullptr;  // gains the sum of all the squared products, unless it is null
};

// Three sums over the last `lags` times of a series, each with a phase that turns from lag to lag.
// They are added with the weights 1, 2 and 1. With x and y the real and imaginary parts of that,
// `first` gets mix[0] x, and `second` gets mix[1] x + mix[2] y.
struct Phasors {
  Size rows, times, lags;
  double turn[3][2], last[3][2];  // the cosine and the sine of one lag's angle, and of all lags'
  double mix[3];
  const double* series;
  double *first, *second;
};

// A batch of flips that has kBases vectors of signs, each multiplied by kPatterns Walsh patterns.
// Row p * kBases + b has base b and pattern p, which flips slot s if p & s has an odd count of
// bits.
constexpr Size kBases = 8, kPatterns = 16;
struct Flips {
  Size slots, columns;  // the slots are a multiple of four
  const Size* units;    // each slot's row of `scores`
  const double* signs;  // kBases x slots, and zero for an empty slot
  const double* scores;
  Size stride;
  double* out;
  Size out_stride;
};

// To add a kernel, write it in a simd_*.h file and list it here and in simd_table.h.
struct Kernels {
  const char* name;
  Size lanes;  // doubles in a vector
  void (*multiply)(const Product& product);
  // `scratch` is aligned, and holds packed_size() + sweep_scratch_size(). `pivots` gets `size`
  // values, rounded up; the result means nothing unless the first `size` are positive and finite.
  void (*invert)(double* matrix, Size size, Size stride, double* scratch, double* pivots);
  void (*forward)(const Pass& pass, Size time);
  void (*backward)(const Pass& pass, Size time);
  void (*square)(const Squares& job);
  void (*scan)(const Scan& step);
  void (*cap)(const Capped& job);
  void (*series_sums)(const SeriesSums& job);
  void (*slide)(const Phasors& job);
  void (*flip)(const Flips& job);
};

extern const Kernels kPortableKernels;
// Each of these is defined only where its macro is.
extern const Kernels kNeonKernels;
extern const Kernels kAvx2Kernels;
extern const Kernels kAvx512Kernels;

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINALG_KERNELS_H_
