// Whether the net influence of one channel on another falls when time is reversed.
//
// If the data are reversible, one model serves both directions of time. So it is fitted to both,
// and the net gain under it is as likely to rise as to fall in each block of observations.
#ifndef MSGRANGER_CORE_DESCRIBE_REVERSAL_H_
#define MSGRANGER_CORE_DESCRIBE_REVERSAL_H_

#include "core/describe/view.h"
#include "core/model/basis.h"

namespace msgranger {

// All are NaN if there are too few observations, or if their products are singular.
struct Reversal {
  double causality = kUnknown;  // forwards
  double fall = kUnknown;       // of the net influence
  double score = kUnknown;      // a t statistic of the fall
  double df = kUnknown;
};

// `pair` has the target and then the source as its sources. `noise` is the target's standard
// deviation, trials x the last samples, and `times` count those samples.
Reversal reverse_time(const Signals& signals, const Design& pair, const MatrixView& noise,
                      Span times);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_REVERSAL_H_
