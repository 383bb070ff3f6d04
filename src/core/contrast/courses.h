// A link's strength in some of a recording's trials, at every single time.
//
// A box of strength.h blurs an edge by its own duration. These courses are noisy but sharp, and a
// weighted sum of them, over conditions or subjects, tells when a difference begins and ends.
#ifndef MSGRANGER_CORE_CONTRAST_COURSES_H_
#define MSGRANGER_CORE_CONTRAST_COURSES_H_

#include <vector>

#include "core/describe/view.h"

namespace msgranger {

// Some trials of a prediction's view.
View of_trials(const View& view, const std::vector<int>& trials);

// What is new in a view's source comes from a fit that is the same at all times. Where the target
// drives the source for a while, the source then keeps some of the target's past, and their
// coherence would pass for a link in reverse. So this takes out a fit that varies over time, as
// finely as the data support. `pasts` has a column for each term of the two channels, and `sets`
// are as for remove_set_means().
void follow_changes(View& view, const Matrix& pasts, const std::vector<int>& sets);

// Times x frequencies: the share of the target's variance that each frequency's terms explain. It
// is each time's scores times those of the times around it, so their noise adds no bias. The delays
// are those that suit the times `within`. NaN at a time without data.
Matrix strength_courses(const View& view, const Search& search, Span within);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_CONTRAST_COURSES_H_
