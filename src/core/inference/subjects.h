// Cluster tests over subjects, each of whom gives one value for each time and test.
//
// `values` is subjects x (n tests), with each test's times side by side. Resamples are rows, the
// observed one first. The statistic is (df + 1) t^2 / (df + t^2) for Student's or Welch's t: it
// ranks resamples as t does, but one time at which a few subjects agree cannot swamp a cluster.
#ifndef MSGRANGER_CORE_INFERENCE_SUBJECTS_H_
#define MSGRANGER_CORE_INFERENCE_SUBJECTS_H_

#include "core/inference/clusters.h"
#include "core/inference/scan.h"
#include "core/parallel.h"

namespace msgranger {

// Whether the mean is other than zero. With `positive`, only clusters above zero are reported, but
// the null distribution stays two-sided: mirroring all signs then changes nothing, so the test
// keeps its level whatever the values of any one subject.
ResampledTest test_mean(const MatrixView& values, const MatrixView& signs, bool positive,
                        const TestPlan& plan, const Poll& poll);

// Whether two groups' means differ, by two schemes. Permuting `members`, which is one for the first
// group and zero for the second, is exact if the groups are alike, but liberal if the smaller one
// is noisier. Flipping each subject about the common mean keeps each group's variance.
ResampledTest compare_means(const MatrixView& values, const MatrixView& members,
                            const MatrixView& signs, const TestPlan& plan, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_SUBJECTS_H_
