// Time scales that are tied to a frequency.
//
// At each scale, scores are summed in blocks of time, so a slow frequency or a coarse scale costs
// little. Sums are rows x (width blocks), with the blocks side by side.
#ifndef MSGRANGER_CORE_LINK_BLOCKS_H_
#define MSGRANGER_CORE_LINK_BLOCKS_H_

#include <algorithm>
#include <vector>

#include "core/linalg/series.h"

namespace msgranger {

// The last block may be shorter than the others.
struct Blocks {
  Index times;
  Index size;

  Index count() const { return (times + size - 1) / size; }
  Span span(Index block) const { return {block * size, std::min(size, times - block * size)}; }
};

// Each scale three times the last, up to one that smooths over all the times.
std::vector<Blocks> scales_from(Blocks finest);

// Those from blocks of two thirds of a cycle. `frequency` is in cycles a sample.
std::vector<Blocks> time_scales(double frequency, Index times);

// Each trial's sums of `residuals` times the `terms`, nN x width, of `delay` samples before.
// `units` is that of a Link. `squares` gets one row: the sum of the squared products in each block,
// as a mean over the terms.
Matrix block_scores(const Vector& residuals, const MatrixView& terms, Index delay,
                    const Blocks& blocks, const std::vector<int>& units, Matrix* squares = nullptr);
Matrix block_scores(const Vector& residuals, const Lagged& terms, const Blocks& blocks,
                    const std::vector<int>& units);

// The same, summed over the trials: one row.
Matrix block_totals(const Vector& residuals, const MatrixView& terms, Index delay,
                    const Blocks& blocks, Matrix* squares = nullptr);

// Sums the columns of `values`, one for each time, within each block.
Matrix sum_blocks(const MatrixView& values, const Blocks& blocks);

// Joins each `joined` blocks into one, and deals the blocks out in turn to `pieces` copies of the
// rows. Few trials then give many rows to flip, each of which holds stretches of time.
Matrix deal_blocks(const Matrix& sums, Index width, Index pieces, Index joined);

// The sums of the next scale.
Matrix pool_blocks(const Matrix& sums, Index width);

// Adds to each block its two neighbours, times `side`. Scores take kSide, and so their variances
// take its square. The finest scale then smooths over about two cycles.
constexpr double kSide = 0.5;
Matrix smooth_blocks(const Matrix& sums, Index width, double side);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_BLOCKS_H_
