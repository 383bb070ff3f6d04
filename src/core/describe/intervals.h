// Estimates of the stretch of time in which an effect is present. None of them smooths, so none
// moves an edge outwards.
#ifndef MSGRANGER_CORE_DESCRIBE_INTERVALS_H_
#define MSGRANGER_CORE_DESCRIBE_INTERVALS_H_

#include <limits>
#include <utility>
#include <vector>

#include "core/types.h"

namespace msgranger {

// The fewest times that can show an effect at a frequency, in cycles a sample: a cycle.
Index briefest(double frequency);

// The interval, within a span, whose summed scores have the largest chi-squared statistic, and that
// statistic. `totals` is 3 x n: at each time two scores and their variance. The edges are rough,
// at least `least` times apart if the span allows, and at most `most`. It is empty if none fits.
std::pair<Span, double> clearest_interval(const Matrix& totals, Span within, Index least,
                                          Index most = std::numeric_limits<Index>::max());

struct Episodes {
  std::vector<Span> spans;
  double gain = 0;  // the log likelihood ratio, less the cost of the switches
};

// The most likely course of an effect that is either on or off, by Viterbi's algorithm. `gains` are
// the log likelihood ratios of its presence at each time.
Episodes best_episodes(const Array& gains);

// The one unbroken interval in which an effect that overlaps `seed` is present.
// `gains` are the log likelihood ratios of its presence at each time, and `edges` those of its
// being switched on or off just before it. The flags say whether the times begin and end where the
// trial does.
Span present_interval(const Array& gains, const Array& edges, Span seed, bool first, bool last);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_INTERVALS_H_
