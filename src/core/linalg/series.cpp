#include "core/linalg/series.h"

#include "core/linalg/dispatch.h"

namespace msgranger {
namespace {

constexpr Index kChunk = 2048;  // entries, which stay in the cache for all the lags

Matrix sums_in_chunks(const VectorView& left, const double* right, Index stride, Index width,
                      Index rows) {
  Matrix sums = Matrix::Zero(rows, width), share(rows, width);
  const Index chunk = rows == 1 ? kChunk : rows * kChunk / 8;  // a pass takes one vector of rows
  for (Index at = 0; at < left.size(); at += chunk) {
    kernels().series_sums({rows, std::min(chunk, left.size() - at) / rows, width, left.data() + at,
                           right + at, stride, share.data()});
    sums += share;
  }
  return sums;
}

}  // namespace

Lagged::Lagged(const VectorView& series, Index first, Index step, Index count)
    : size_(series.size()), step_(step), count_(count) {
  const Index zeros = first + std::max<Index>(count - 1, 0) * step;
  padded_.resize(zeros + size_);
  padded_.head(zeros).setZero();
  padded_.tail(size_) = series;
}

Vector Lagged::dots(const VectorView& now, Index from) const {
  return row_dots(now, from, 1).transpose();
}

Matrix Lagged::row_dots(const VectorView& now, Index from, Index rows) const {
  return count_ > 0 ? sums_in_chunks(now, data() + from, -step_, count_, rows) : Matrix(rows, 0);
}

void Lagged::filter(const MatrixView& weights, Index from, MatrixSpan entries) const {
  if (count_ == 0) {
    entries.setZero();
    return;
  }
  kernels_for(entries.rows())
      .multiply({entries.rows(), entries.cols(), count_, data() + from, -step_, weights.data(), 1,
                 weights.outerStride(), entries.data(), entries.outerStride()});
}

Vector Lagged::filtered(const Vector& weights) const {
  Vector values(size_);
  filter(weights, 0, values);
  return values;
}

Vector column_dots(const VectorView& left, const MatrixView& right) {
  return sums_in_chunks(left, right.data(), right.outerStride(), right.cols(), 1).transpose();
}

Matrix column_gram(const MatrixView& values) {
  Matrix gram = Matrix::Zero(values.cols(), values.cols());
  for (Index first = 0; first < values.rows(); first += kChunk) {
    const auto rows = values.middleRows(first, std::min(kChunk, values.rows() - first));
    for (Index i = 0; i < gram.cols(); ++i) {
      gram.col(i).head(i + 1) += column_dots(rows.col(i), rows.leftCols(i + 1));
    }
  }
  return gram.selfadjointView<Eigen::Upper>();
}

}  // namespace msgranger
