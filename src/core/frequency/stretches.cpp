#include "core/frequency/stretches.h"

#include "core/linalg/dense.h"

namespace msgranger {

Index stretch_length(double frequency) {
  // A longer stretch allows for a sharper peak in the residuals' spectrum, but a brief effect then
  // has too few signs to stand out. Powers of two let neighbouring frequencies share their flips.
  Index length = 16;
  while (static_cast<double>(length) * frequency < 1) length *= 2;
  return length;
}

std::vector<Blocks> stretch_scales(double frequency, Index times, Index block) {
  const Index stretch = stretch_length(frequency);
  return scales_from({times, Blocks{block, stretch}.count() * stretch});
}

Matrix stretch_scores(const Vector& residuals, const MatrixView& terms, Index delay,
                      const Blocks& stretches) {
  const Matrix sums = block_scores(residuals, terms, delay, stretches, {}).colwise().sum();
  return Matrix::Map(sums.data(), 2, stretches.count()).transpose();
}

Matrix flip_stretches(const Matrix& signs, const Matrix& scores, Index in_block) {
  const Matrix repeated = signs.replicate(1, 2 + in_block / signs.cols());
  const Blocks blocks{scores.rows(), in_block};
  Matrix sums(signs.rows(), 2 * blocks.count());
  for (Index block = 0; block < blocks.count(); ++block) {
    const Span span = blocks.span(block);
    multiply(repeated.middleCols(span.start % signs.cols(), span.size),
             scores.middleRows(span.start, span.size), sums.middleCols(2 * block, 2));
  }
  return sums;
}

}  // namespace msgranger
