// Turns clusters, of which one effect gives many, into effects.
//
// The clusters are taken from the best on. One that touches an effect so far may owe its mass to
// that effect, and is passed over. Any other starts an effect. So each effect rests on a cluster of
// its own, and is the same whichever of the weaker clusters count as significant.
#ifndef MSGRANGER_CORE_DESCRIBE_EFFECTS_H_
#define MSGRANGER_CORE_DESCRIBE_EFFECTS_H_

#include <functional>
#include <vector>

#include "core/describe/response.h"
#include "core/parallel.h"

namespace msgranger {

// A cluster, as the describer sees it.
struct Seed {
  Index view;       // what it is described from
  Index frequency;  // negative if its test pools them
  Span times;
  bool sure;              // whether it is beyond doubt at any usual level
  bool reversed = false;  // whether it is a lead of its pair's second channel
};

struct Effect {
  std::size_t seed;  // the cluster that gives it its p-value
  Span times;
  Peak peak;
  Index frequency;  // the one that shows it best, and the delay of its terms
  Index shift;
  Vector kernel;  // its weights of the source's lags

  // Whether it has a cluster's frequency, and most of its times.
  bool holds(const Seed& cluster) const;
  // Widens it to do so.
  void take_in(const Seed& cluster);
};

using Views = std::function<const View&(Index)>;

// `seeds` has the best first.
std::vector<Effect> find_effects(const std::vector<Seed>& seeds, const Views& views,
                                 const Responses& responses, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_EFFECTS_H_
