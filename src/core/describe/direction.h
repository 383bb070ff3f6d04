// Whether mixing could have turned a lead round.
//
// Mixing cannot make a lag, but it adds to the scores of both directions, and where it outweighs
// the link it can make the wrong one the larger. So a lead's direction is judged once more, as a
// whole.
#ifndef MSGRANGER_CORE_DESCRIBE_DIRECTION_H_
#define MSGRANGER_CORE_DESCRIBE_DIRECTION_H_

#include "core/describe/effects.h"

namespace msgranger {

// Whether the other direction holds little over an effect's times and frequencies, once `doubt`
// standard errors have been taken off it.
bool is_one_way(const View& odd, const Effect& effect, const Search& search, double doubt = 0);

// The phase slope over the effect's times decides, if it is clear. It takes a wider range than the
// effect's frequencies, in which mixing's part averages out. Otherwise the direction is firm if the
// pair is not `mixed` at lag zero. In a mixed pair the slope over all frequencies must agree, and
// unless that one is clear, the other direction must hold little.
bool is_firm(const View& odd, const Effect& effect, const Search& search, bool mixed);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_DIRECTION_H_
