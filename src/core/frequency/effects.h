// Turns a link's significant clusters, of which one effect gives many, into effects.
#ifndef MSGRANGER_CORE_FREQUENCY_EFFECTS_H_
#define MSGRANGER_CORE_FREQUENCY_EFFECTS_H_

#include <vector>

#include "core/frequency/response.h"

namespace msgranger {

// A significant cluster.
struct Run {
  Index frequency;  // negative if its test has none
  Span times;
};

struct Effect {
  std::size_t run;  // the strongest of those that show it
  Span times;
  Peak peak;
  Index frequency;  // the one that shows it best, and the delay of its terms
  Index shift;
  Vector fitted;    // its part of the residuals
  double evidence;  // the chi-squared statistic of that frequency
  double strength;
  double delay;
};

// `runs` has the strongest first. `tolerance` is how many samples a delay may be spread over.
std::vector<Effect> find_effects(const Innovations& innovations, const Search& search,
                                 const std::vector<Run>& runs, double tolerance);

// The link's residuals, less all the effects but one; `kept` may be null.
Vector residuals_without(const Link& link, const std::vector<Effect>& effects, const Effect* kept);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_EFFECTS_H_
