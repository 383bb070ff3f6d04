// Whether mixing could have turned a lead round.
//
// Mixing cannot make a lag, but it adds to the scores of both directions, and where it outweighs
// the link it can make the wrong one the larger. So a lead's direction is judged once more, as a
// whole.
#ifndef MSGRANGER_CORE_DESCRIBE_DIRECTION_H_
#define MSGRANGER_CORE_DESCRIBE_DIRECTION_H_

#include <array>
#include <vector>

#include "core/describe/effects.h"

namespace msgranger {

// Whether, over an effect's times and frequencies, the other direction's amplitude plus some of its
// standard errors stays below a share of this direction's.
bool is_one_way(const View& odd, const Effect& effect, const Search& search, double share,
                double errors);

// The phase slope around the effect's frequencies must not be against it. A pair that is `mixed` at
// lag zero needs more: the slope over all frequencies is for it, or the other direction, to which
// mixing adds as much, clearly has under half of its power.
bool is_firm(const View& odd, const Effect& effect, const Search& search, bool mixed);

// The amplitudes of the two directions.
struct Ways {
  double forward;
  Estimate backward;
};

// The phase slope index as a z score, around a lead's frequencies and over all.
struct Slopes {
  double nearby, overall;
};

// What one subject says of the direction of a group's lead. That has the times of a cluster, which
// can be much longer than the link, so the two directions are compared in each third of them.
struct Bearing {
  std::array<Ways, 3> thirds;
  Slopes slopes;
};

// `clearest` is the one of the frequencies that shows the lead best.
Bearing bearing(const View& odd, Span times, Span frequencies, Index clearest,
                const Search& search);

bool is_firm(const std::vector<Bearing>& subjects, bool mixed);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_DIRECTION_H_
