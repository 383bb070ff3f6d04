// The effects in a long recording, where one kind of coupling can come and go many times.
//
// One response is estimated from all of its episodes, and tells at each time whether it is present.
// So the cost grows with the kinds of coupling, and hardly with the episodes.
#ifndef MSGRANGER_CORE_FREQUENCY_EPISODES_H_
#define MSGRANGER_CORE_FREQUENCY_EPISODES_H_

#include <vector>

#include "core/frequency/effects.h"
#include "core/parallel.h"

namespace msgranger {

// As find_effects(), for a link in blocks. The effects have no `fitted`.
std::vector<Effect> find_episodes(const Innovations& innovations, const Search& search,
                                  const std::vector<Run>& runs, double tolerance, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_EPISODES_H_
