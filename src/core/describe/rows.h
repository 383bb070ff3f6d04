// The rows of findings between two channels or regions, from the clusters of all their scores.
//
// Predictions are described from what the source predicts, and leads from the odd part. A lead that
// fills a prediction's times and frequencies is the same effect, and takes its sharper estimates.
#ifndef MSGRANGER_CORE_DESCRIBE_ROWS_H_
#define MSGRANGER_CORE_DESCRIBE_ROWS_H_

#include <optional>
#include <vector>

#include "core/describe/effects.h"
#include "core/describe/strength.h"
#include "core/resample/resampler.h"

namespace msgranger {

// A cluster of any score. The `view` of its seed is its link, or for a lead its pair in that order.
struct Candidate {
  Seed seed;
  bool lead;
  Index link;       // negative for a lead in a direction whose prediction was not tested
  Index direction;  // which the links between two regions' components share
  bool mixed;       // whether its channels are correlated at lag zero
  Index unmixed;    // a mixed pair, in the link's order, that can describe it alone; or negative
};

struct RowPlan {
  Search search;
  double tolerance;              // the samples that a delay may be spread over
  std::optional<Scheme> onsets;  // the flips for onset_steps(), if onsets are wanted
};

// Candidates and rows are counted from zero, and -1 stands for none.
struct Row {
  Index prediction;  // the candidates that give its p-values
  Index lead;
  Index replaces;  // the row that it takes the place of, if its lead is significant
  Effect effect;
  bool unmixed = false;  // whether its prediction is described without the mixing
  bool firm = true;      // whether its lead's direction is; see is_firm()
  Index lag = 1;         // as for box_strength()
  Strength strength{kUnknown, kUnknown, kUnknown};
  double delay = kUnknown;
  double sign = kUnknown;
  Matrix onset = Matrix(0, 2);
};

// `candidates` has the best first. `measured` has the links' views for their strengths.
std::vector<Row> describe_rows(const std::vector<Candidate>& candidates, const Views& links,
                               const Views& measured, const Views& pairs, const RowPlan& plan,
                               const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_ROWS_H_
