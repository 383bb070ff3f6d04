// One direction of a mixed pair, with as little of the mixing as is known.
//
// Mixing predicts at all times, so a prediction's own view shows the mixing more than the link. The
// odd part has none of it, but twice the noise, and the other direction's links too. This view is
// the unmixed pair's, less what both directions have alike over the whole trial.
#ifndef MSGRANGER_CORE_DESCRIBE_UNMIXED_H_
#define MSGRANGER_CORE_DESCRIBE_UNMIXED_H_

#include <array>
#include <map>

#include "core/describe/effects.h"

namespace msgranger {

class Unmixed {
 public:
  // The search must outlive this.
  Unmixed(const View& odd, const Search& search);

  const View& view() const { return view_; }
  // A chi-squared statistic, of two degrees of freedom, for the clearest part of a cluster.
  double evidence(const Seed& cluster);

 private:
  const Search& search_;
  View forward_;  // before the subtraction
  View view_;
  Response whole_;
  std::map<Index, std::array<Matrix, 2>> totals_;  // of each frequency, after it and before
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_UNMIXED_H_
