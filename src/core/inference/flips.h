// The cluster test by weighted sums of trials, such as sign flips.
#ifndef MSGRANGER_CORE_INFERENCE_FLIPS_H_
#define MSGRANGER_CORE_INFERENCE_FLIPS_H_

#include "core/inference/clusters.h"
#include "core/inference/link.h"
#include "core/inference/scan.h"
#include "core/parallel.h"

namespace msgranger {

struct Flips {
  Matrix signs;   // resamples x trials; the first row stands for the observed data
  Array factors;  // what each resample's statistics are multiplied by
};

// The signs in one flip of a long recording. Its stretches take them in turn, over and over.
constexpr Index kStretchSigns = 64;

// N x Pn: the scores of each trial, or of each of the link's units, as rows for a LinkSmoother. A
// link in blocks has kStretchSigns rows, and each block is a stretch.
Matrix trial_scores(const Link& link);

// The smoothed path is linear in the scores, so one solve for each trial gives every flip. The
// statistic is scaled so that its mean over all sign flips is near its degrees of freedom.
// The `untested` times join no cluster.
ResampledTest flip_trials(const Link& link, const Matrix& scores, const TestPlan& plan,
                          const Flips& flips, const Poll& poll, Span untested = {0, 0});

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_FLIPS_H_
