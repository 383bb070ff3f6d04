// The lag of a coupling that moves steadily from trial to trial.
#ifndef MSGRANGER_CORE_DESCRIBE_DRIFT_H_
#define MSGRANGER_CORE_DESCRIBE_DRIFT_H_

#include "core/types.h"

namespace msgranger {

// It has the lag `start + drift * place`, rounded, in a trial whose place is from zero to one.
struct Line {
  double sum;
  Index start, drift;
};

// The line whose `scores`, lags x trials, have the sum of the largest size, among those that drift
// by `least` lags or more.
Line strongest_line(const MatrixView& scores, const Array& places, Index least);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_DRIFT_H_
