// Cluster tests of differences of coupling, by sign flips of jackknife values.
//
// With a real coupling, the error of the nuisance fits is part of a difference's error, and a few
// trials can dominate those fits. Flipping each trial's own score misses that. So each fold of
// trials is left out in turn, all is estimated again, and the changes are what is flipped.
#ifndef MSGRANGER_CORE_INFERENCE_CONTRASTS_H_
#define MSGRANGER_CORE_INFERENCE_CONTRASTS_H_

#include <functional>
#include <vector>

#include "core/inference/clusters.h"
#include "core/inference/equation.h"
#include "core/inference/scan.h"
#include "core/parallel.h"

namespace msgranger {

// A link's equation in one recording, whose trials are dealt into folds.
struct FoldedEquation {
  Equation equation;
  std::vector<int> folds;  // of each trial, from zero
  std::vector<int> sets;   // whose mean each trial lost, from zero; empty if none did

  int fold_count() const;
  Index tested_terms() const { return equation.values.rows() - 1 - equation.untested; }
  // Uses the trials of the folds that pass the test.
  ResidualEquation of_folds(const std::function<bool(int)>& used) const;
  ResidualEquation without(int fold) const;
  ResidualEquation whole() const { return without(-1); }
};

// Whether two recordings' coefficients differ; they must have the same times, terms and units.
// `signs` is resamples x folds, the first's before the second's. Its first row is all ones.
ResampledTest compare_links(const FoldedEquation& first, const FoldedEquation& second,
                            const TestPlan& plan, const MatrixView& signs, const Poll& poll);

// Whether the coefficients differ from their estimate in a span of times, which are not tested.
ResampledTest compare_with_baseline(const FoldedEquation& link, Span baseline, const TestPlan& plan,
                                    const MatrixView& signs, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_CONTRASTS_H_
