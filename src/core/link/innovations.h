// What is new in a link's source and in its target, given a past that is longer than the fit's.
//
// The covariance of the target's residual with the source's earlier innovations is the link's
// impulse response. The squared size of its Fourier transform is the share of the residual's power
// that the source explains, from which Geweke's conditional measure follows.
#ifndef MSGRANGER_CORE_LINK_INNOVATIONS_H_
#define MSGRANGER_CORE_LINK_INNOVATIONS_H_

#include <optional>
#include <vector>

#include "core/link/distant_past.h"
#include "core/link/link.h"
#include "core/model/basis.h"

namespace msgranger {

struct Innovations {
  Link link;        // its residuals are free of the distant past of all but the source, too
  Vector source;    // in the source's units, and zero where it is missing
  Vector scale;     // as in the Equation
  Matrix nuisance;  // the Equation's, and a row for each distant term that the target needs
  // The residuals for an estimate of strength. With two channels they are those of a constant fit:
  // any filter of the target will do, and a path's own noise would dilute a very strong link.
  Vector steady;

  // nN x 2F: the source's BandPass terms at each frequency, weighted as the observations are.
  Matrix terms(const Array& frequencies) const;
  // The source's past under weights for the lags from one on, and weighted in the same way.
  Vector filtered(const Vector& weights) const;
};

// `given` are the equation's channels but for the source, with the target first. Without a
// `source`, that part of the result is left empty.
Innovations find_innovations(Link link, const Equation& equation, const Signals& signals,
                             const std::vector<int>& given, const Search& search,
                             std::optional<int> source);

// A channel at the observations that `scale` weights, and zero where it is missing.
Vector weighted(const Signals& signals, int channel, const Vector& scale);
// A weighted series in its own units, less the means of the `sets`, as for remove_set_means().
Vector unweighted(Vector series, const Vector& scale, const std::vector<int>& sets);

// Takes from each column of `terms` its least-squares fit on the nuisance.
void remove_nuisance_fit(const Innovations& innovations, Matrix& terms);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_INNOVATIONS_H_
