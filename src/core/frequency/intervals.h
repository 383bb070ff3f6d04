// Estimates of the stretch of time in which an effect is present. None of them smooths, so none
// moves an edge outwards.
#ifndef MSGRANGER_CORE_FREQUENCY_INTERVALS_H_
#define MSGRANGER_CORE_FREQUENCY_INTERVALS_H_

#include <utility>
#include <vector>

#include "core/types.h"

namespace msgranger {

inline Index end_of(Span span) { return span.start + span.size; }
// Of size zero if they have nothing in common.
Span overlap(Span one, Span other);
// The shortest span that holds both.
Span hull(Span one, Span other);
// The pieces of `whole` that none of `taken` covers.
std::vector<Span> remainder(Span whole, std::vector<Span> taken);

// The interval, within a span, whose summed scores have the largest chi-squared statistic, and that
// statistic. `totals` is 3 x n: at each time two scores and their variance. The edges are rough,
// and at least `least` times apart if the span allows.
std::pair<Span, double> clearest_interval(const Matrix& totals, Span within, Index least);

// The one unbroken interval, within `room`, in which an effect that overlaps `seed` is present.
// `gains` are the log likelihood ratios of its presence at each time, and `edges` those of its
// being switched on or off just before it.
Span present_interval(const Array& gains, const Array& edges, Span seed, Span room);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_INTERVALS_H_
