// Time scales that are tied to a frequency, and clusters over them.
//
// At each scale, scores are summed in blocks of time, so a slow frequency or a coarse scale costs
// little. Sums are rows x (width blocks), with the blocks side by side.
#ifndef MSGRANGER_CORE_FREQUENCY_BLOCKS_H_
#define MSGRANGER_CORE_FREQUENCY_BLOCKS_H_

#include <algorithm>
#include <vector>

#include "core/inference/clusters.h"
#include "core/inference/scan.h"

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
// `units` is that of a Link.
Matrix block_scores(const Vector& residuals, const MatrixView& terms, Index delay,
                    const Blocks& blocks, const std::vector<int>& units);

// Sums the columns of `values`, one for each time, within each block.
Matrix sum_blocks(const MatrixView& values, const Blocks& blocks);

// The sums of the next scale.
Matrix pool_blocks(const Matrix& sums, Index width);

// Adds to each block its two neighbours, times `side`. Scores take kSide, and so their variances
// take its square. The finest scale then smooths over about two cycles.
constexpr double kSide = 0.5;
Matrix smooth_blocks(const Matrix& sums, Index width, double side);

// Follows the clusters of a batch of resamples through the blocks of one scale, whatever their
// statistic is. Masses are counted in samples.
class BlockScan {
 public:
  BlockScan(const Blocks& blocks, double threshold);

  // Takes the next block's statistics.
  void step(const Batch& statistics);

  // Passes over the blocks up to `block`, as if their statistics were zero.
  void skip_to(Index block);

  // After the last block, enters the resamples from number `first` on into a test of one band.
  void record(Index first, Index scale, Index scheme, ResampledTest& resampled) const;

 private:
  Blocks blocks_;
  double threshold_;
  Index done_ = 0;
  Vector leading_;  // the batch's first resample, in each block
  Batch running_ = Batch::Zero();
  Batch largest_ = Batch::Zero();
};

// Scores tests of one band each, such as the frequencies of a grid, as one family. A cluster's
// `band` is the number of its test, and `statistic` is left empty.
ScoredClusters score_frequencies(const std::vector<ResampledTest>& tests);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_BLOCKS_H_
