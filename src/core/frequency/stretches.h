// Sign flips of the stretches of a long recording, which has no trials to flip.
//
// Stretch u takes the sign of column u modulo kStretchSigns. All trials share it.
#ifndef MSGRANGER_CORE_FREQUENCY_STRETCHES_H_
#define MSGRANGER_CORE_FREQUENCY_STRETCHES_H_

#include <vector>

#include "core/frequency/blocks.h"

namespace msgranger {

// The samples that share a sign at a frequency, which is in cycles a sample: at least a cycle.
Index stretch_length(double frequency);

// As time_scales(), from the fewest whole stretches that hold a `block` of the model.
std::vector<Blocks> stretch_scales(double frequency, Index times, Index block);

// Stretches x 2: the sums over trials of what block_scores() gives.
Matrix stretch_scores(const Vector& residuals, const MatrixView& terms, Index delay,
                      const Blocks& stretches);

// Rows x (2 blocks): the sums of each `in_block` stretches' scores, under each row of `signs`.
Matrix flip_stretches(const Matrix& signs, const Matrix& scores, Index in_block);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_STRETCHES_H_
