// The target's slopes on some terms, in one half of a recording, as strengths are made from them.
#ifndef MSGRANGER_CORE_CONTRAST_SLOPES_H_
#define MSGRANGER_CORE_CONTRAST_SLOPES_H_

#include "core/link/link.h"

namespace msgranger {

// n x P: the coefficients of a link's terms. Each time counts by how much it tells, which is the
// most precise, but blurs a changing coupling more where the signals are weak.
Matrix smoothed_path(const Link& link, double time_scale);

// The same for the first `tested` terms at every single time, noisy but hardly blurred. Recordings
// whose model has the same coefficients get about the same, whatever their power and spectrum.
//
// A path of the model's own terms, which are the last `own`, is fitted first. What it explains is
// turned into slopes by an `information` that the recordings share, and only the rest is regressed
// on the tested terms. `half` has `columns` rows for each term, as from DesignedEquation::mixed().
Matrix even_slopes(const ResidualEquation& half, Index columns, Index tested, Index own,
                   const Matrix& information);

// Such slopes, smoothed alike at all times.
Matrix smooth_evenly(Matrix slopes, double time_scale);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_CONTRAST_SLOPES_H_
