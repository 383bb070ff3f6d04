// Scores over subjects, each of whom gives one value for each block of each test.
//
// `values` has a row for each subject, and each test's blocks side by side. Resamples are rows, the
// observed one first. The statistic is (df + 1) t^2 / (df + t^2) for Student's or Welch's t: it
// ranks resamples as t does, but one time at which a few subjects agree cannot swamp a cluster.
#ifndef MSGRANGER_CORE_SCORE_SUBJECTS_H_
#define MSGRANGER_CORE_SCORE_SUBJECTS_H_

#include <vector>

#include "core/resample/evidence.h"

namespace msgranger {

// Whether the mean is other than zero. With `positive`, only clusters above zero are reported, but
// the null distribution stays two-sided: mirroring all signs then changes nothing, so the test
// keeps its level whatever the values of any one subject.
Resampled test_mean(const MatrixView& values, const MatrixView& signs, bool positive,
                    const std::vector<Test>& tests, const Poll& poll);

// Whether two groups' means differ, by two schemes. Permuting `members`, which is one for the first
// group and zero for the second, is exact if the groups are alike, but liberal if the smaller one
// is noisier. Flipping each subject about the common mean keeps each group's variance.
Resampled compare_means(const MatrixView& values, const MatrixView& members,
                        const MatrixView& signs, const std::vector<Test>& tests, const Poll& poll);

// One term of a regression, in the R rows that tell of it.
struct SubjectTerm {
  Matrix to_residuals;        // R x all rows: gives their residuals under the null
  std::vector<int> subjects;  // of each of the R rows
  Matrix tested;              // R x q, orthonormal: gives the term's estimates
  Matrix fitted;              // times its transpose, the hat matrix of the whole design
  Array weights;              // of the squared residuals, in the estimates' summed variance
  double df;
};

// Whether a term's q coefficients are zero. With F their mean square over their mean variance, the
// statistic is (df + q) q F / (df + q F). Each of the `measures` has all rows and is a scheme of
// its own, so the test holds its level if the null is true of any of them.
Resampled test_term(const std::vector<Matrix>& measures, const SubjectTerm& term,
                    const MatrixView& signs, const std::vector<Test>& tests, const Poll& poll);

// As outline(), but all tests of one time scale are measured against their mean tail. An effect
// stays in the flips of its own test, and among few subjects it would widen that tail so much that
// no mass could stand out from the other tests' noise.
Evidence outline_alike(const Resampled& resampled);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SCORE_SUBJECTS_H_
