// Sums and filters over the lags of a series, on the fastest instruction set at hand. A lag is a
// `step` of so many entries, and a series is zero before its start.
#ifndef MSGRANGER_CORE_LINALG_SERIES_H_
#define MSGRANGER_CORE_LINALG_SERIES_H_

#include "core/types.h"

namespace msgranger {

// The lags `first + i * step` of a series for i below `count`, as the columns of a matrix would
// hold them, but with one copy of the series.
class Lagged {
 public:
  Lagged(const VectorView& series, Index first, Index step, Index count);

  // Where column zero begins. Each next column begins `step()` entries earlier.
  const double* data() const { return padded_.data() + (count_ - 1) * step_; }
  Index step() const { return step_; }
  Index count() const { return count_; }

  // The columns' products with `now`, which lies along them from entry `from` on.
  Vector dots(const VectorView& now, Index from = 0) const;
  // The same for each of the `rows` that take turns in a series: rows x lags.
  Matrix row_dots(const VectorView& now, Index from, Index rows) const;
  // Some `entries` of the columns, times `weights`, which has a row for each column.
  void filter(const MatrixView& weights, Index from, MatrixSpan entries) const;
  Vector filtered(const Vector& weights) const;

 private:
  Index size_, step_, count_;
  Vector padded_;
};

// The products of `left` with each column of `right`.
Vector column_dots(const VectorView& left, const MatrixView& right);

// The products of all columns with each other.
Matrix column_gram(const MatrixView& values);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINALG_SERIES_H_
