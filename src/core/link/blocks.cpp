#include "core/link/blocks.h"

#include <cmath>

#include "core/linalg/dispatch.h"

namespace msgranger {
namespace {

constexpr Index kPooled = 3;  // the blocks of one scale in a block of the next

struct Columns {
  const double* data;
  Index stride, count;
};

// `rows` is the number of trials, or one for the sum over them all.
Matrix sum_products(const Vector& residuals, Columns terms, Index delay, const Blocks& blocks,
                    Index rows, const std::vector<int>& units, Matrix* squares) {
  const Index trials = residuals.size() / blocks.times, width = terms.count;
  Matrix sums(rows, width * blocks.count());
  if (squares != nullptr) squares->setZero(1, blocks.count());
  const auto series_sums = kernels().series_sums;
  for (Index block = 0; block < blocks.count(); ++block) {
    const Span span = overlap(blocks.span(block), {delay, blocks.times});
    auto own = sums.middleCols(block * width, width);
    double* squared = squares == nullptr ? nullptr : squares->data() + block;
    if (span.size > 0 && units.empty()) {
      series_sums({rows, span.size * trials / rows, width, residuals.data() + span.start * trials,
                   terms.data + (span.start - delay) * trials, terms.stride, own.data(), squared});
      continue;
    }
    own.setZero();
    for (Index i = 0; i < width; ++i) {
      for (Index at = span.start * trials; at < end_of(span) * trials; ++at) {
        const double score = residuals(at) * terms.data[i * terms.stride + at - delay * trials];
        own(units[at], i) += score;
        if (squared != nullptr) *squared += score * score;
      }
    }
  }
  if (squares != nullptr) *squares /= static_cast<double>(width);
  return sums;
}

}  // namespace

std::vector<Blocks> scales_from(Blocks finest) {
  std::vector<Blocks> scales{finest};
  while (scales.back().count() > kPooled) {
    scales.push_back({finest.times, scales.back().size * kPooled});
  }
  return scales;
}

std::vector<Blocks> time_scales(double frequency, Index times) {
  return scales_from({times, std::max<Index>(std::lround(2 / (3 * frequency)), 2)});
}

Matrix block_scores(const Vector& residuals, const MatrixView& terms, Index delay,
                    const Blocks& blocks, const std::vector<int>& units, Matrix* squares) {
  return sum_products(residuals, {terms.data(), terms.outerStride(), terms.cols()}, delay, blocks,
                      residuals.size() / blocks.times, units, squares);
}

Matrix block_scores(const Vector& residuals, const Lagged& terms, const Blocks& blocks,
                    const std::vector<int>& units) {
  return sum_products(residuals, {terms.data(), -terms.step(), terms.count()}, 0, blocks,
                      residuals.size() / blocks.times, units, nullptr);
}

Matrix block_totals(const Vector& residuals, const MatrixView& terms, Index delay,
                    const Blocks& blocks, Matrix* squares) {
  return sum_products(residuals, {terms.data(), terms.outerStride(), terms.cols()}, delay, blocks,
                      1, {}, squares);
}

Matrix sum_blocks(const MatrixView& values, const Blocks& blocks) {
  Matrix sums = Matrix::Zero(values.rows(), blocks.count());
  for (Index block = 0; block < sums.cols(); ++block) {
    const Span span = blocks.span(block);
    for (Index row = 0; row < sums.rows(); ++row) {
      sums(row, block) = values.row(row).segment(span.start, span.size).sum();
    }
  }
  return sums;
}

Matrix deal_blocks(const Matrix& sums, Index width, Index pieces, Index joined) {
  const Index rows = sums.rows();
  const Index count = sums.cols() / width;
  Matrix dealt = Matrix::Zero(pieces * rows, width * Blocks{count, joined}.count());
  for (Index i = 0; i < count; ++i) {
    dealt.block(i % pieces * rows, i / joined * width, rows, width) =
        sums.middleCols(i * width, width);
  }
  return dealt;
}

Matrix pool_blocks(const Matrix& sums, Index width) {
  const Index count = sums.cols() / width;
  Matrix pooled = Matrix::Zero(sums.rows(), width * Blocks{count, kPooled}.count());
  const Index size = sums.rows() * width;
  for (Index block = 0; block < count; ++block) {
    Vector::Map(pooled.data() + block / kPooled * size, size) +=
        Vector::Map(sums.data() + block * size, size);
  }
  return pooled;
}

Matrix smooth_blocks(const Matrix& sums, Index width, double side) {
  const Index step = sums.rows() * width;
  Matrix smoothed(sums.rows(), sums.cols());
  for (Index at = 0; at < sums.size(); at += step) {
    const auto block = [&](Index from) { return Vector::Map(sums.data() + from, step); };
    const bool before = at > 0, after = at + step < sums.size();
    Vector::Map(smoothed.data() + at, step) = block(at) +
                                              (before ? side : 0) * block(before ? at - step : at) +
                                              (after ? side : 0) * block(after ? at + step : at);
  }
  return smoothed;
}

}  // namespace msgranger
