// What callers of the kernels need: aligned memory, and the determinant from the pivots.
#ifndef MSGRANGER_CORE_LINALG_SCRATCH_H_
#define MSGRANGER_CORE_LINALG_SCRATCH_H_

#include <cmath>

#include "core/linalg/kernels.h"
#include "core/types.h"

namespace msgranger {

// Columns that are an odd number of cache lines apart do not compete for the same cache sets.
constexpr Index column_stride(Index rows) { return round_up(rows, kCacheLine) | kCacheLine; }

// Uninitialised doubles that start on a cache line.
class AlignedBuffer {
 public:
  explicit AlignedBuffer(Index size);
  AlignedBuffer(const AlignedBuffer&) = delete;
  AlignedBuffer& operator=(const AlignedBuffer&) = delete;

  double* data() const { return data_; }

 private:
  Vector storage_;
  double* data_;
};

// Sums the logarithms of pivots, taking one only when their product nears the end of its range.
class LogDeterminant {
 public:
  // Throws NumericalError unless every pivot is positive and finite, and has a finite reciprocal.
  void add(const double* pivots, Index count) {
    double product = product_;
    for (Index i = 0; i < count; ++i) {
      const double pivot = pivots[i], next = product * pivot;
      if (next > 1e-150 && next < 1e150) {
        product = next;
        continue;
      }
      if (!(pivot > 0 && std::isnormal(pivot))) {
        throw NumericalError("a precision is not positive definite");
      }
      sum_ += std::log(product) + std::log(pivot);
      product = 1;
    }
    product_ = product;
  }

  double value() const { return sum_ + std::log(product_); }

 private:
  double sum_ = 0;
  double product_ = 1;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINALG_SCRATCH_H_
