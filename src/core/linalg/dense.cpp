#include "core/linalg/dense.h"

#include "core/linalg/dispatch.h"
#include "core/linalg/scratch.h"

namespace msgranger {
namespace {

// `right` is read as a depth x columns matrix with the given strides.
void run_product(const MatrixView& left, const double* right, Index row_stride, Index column_stride,
                 MatrixSpan& out) {
  // Each block of the result runs through the whole depth, so a deep product goes in parts that
  // stay in the cache.
  constexpr Index kDepth = 256;
  const auto run = [&](Index first, Index depth, MatrixSpan into) {
    kernels_for(out.rows())
        .multiply({out.rows(), out.cols(), depth, left.data() + first * left.outerStride(),
                   left.outerStride(), right + first * row_stride, row_stride, column_stride,
                   into.data(), into.outerStride()});
  };
  const Index depth = left.cols();
  if (depth <= 4 * kDepth) return run(0, depth, out);
  Matrix part(out.rows(), out.cols());
  out.setZero();
  for (Index first = 0; first < depth; first += kDepth) {
    run(first, std::min(kDepth, depth - first), part);
    out += part;
  }
}

void check_shapes(bool match) {
  if (!match) throw std::invalid_argument("the sizes of the matrices do not match");
}

constexpr Index inverse_scratch_size(Index size) {
  return round_up(size, kCacheLine) + packed_size(size, kCacheLine) +
         sweep_scratch_size(size, kCacheLine);
}

double invert_in(double* scratch, MatrixSpan& matrix) {
  const Index size = matrix.rows();
  kernels_for(size).invert(matrix.data(), size, matrix.outerStride(),
                           scratch + round_up(size, kCacheLine), scratch);
  LogDeterminant log_determinant;
  log_determinant.add(scratch, size);
  return log_determinant.value();
}

}  // namespace

void multiply(const MatrixView& left, const MatrixView& right, MatrixSpan out) {
  check_shapes(left.rows() == out.rows() && left.cols() == right.rows() &&
               right.cols() == out.cols());
  if (out.rows() == 1 && left.outerStride() == 1 && out.outerStride() == 1 &&
      left.cols() >= kCacheLine) {
    // A product by columns would leave all lanes idle but one.
    return kernels().series_sums(
        {1, left.cols(), out.cols(), left.data(), right.data(), right.outerStride(), out.data()});
  }
  run_product(left, right.data(), 1, right.outerStride(), out);
}

Matrix product(const MatrixView& left, const MatrixView& right) {
  Matrix result(left.rows(), right.cols());
  multiply(left, right, result);
  return result;
}

void multiply_transposed(const MatrixView& left, const MatrixView& right, MatrixSpan out) {
  check_shapes(left.rows() == out.rows() && left.cols() == right.cols() &&
               right.rows() == out.cols());
  run_product(left, right.data(), right.outerStride(), 1, out);
}

double invert_positive(MatrixSpan matrix) {
  check_shapes(matrix.rows() == matrix.cols());
  constexpr Index kLargestOnStack = 64;
  if (matrix.rows() > kLargestOnStack) {
    return invert_in(AlignedBuffer(inverse_scratch_size(matrix.rows())).data(), matrix);
  }
  alignas(kCacheLine * sizeof(double)) double scratch[inverse_scratch_size(kLargestOnStack)];
  return invert_in(scratch, matrix);
}

}  // namespace msgranger
