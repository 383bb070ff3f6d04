// The state equation's share of the bound: the factors of A, alpha, delta, Q and a_q.
#ifndef MSGRANGER_CORE_MODEL_STATE_H_
#define MSGRANGER_CORE_MODEL_STATE_H_

#include "core/model/priors.h"
#include "core/model/smoother.h"
#include "core/types.h"

namespace msgranger {

// The coefficients fall into groups of one size, each with its own variances: all in one group, as
// in the paper, or a group for each link.
struct StateFactors {
  Array precision;  // tau = E[1 / q], of each group
  Array mean;       // of each a_i
  Array variance;   // of each a_i
  Array initial;    // each link's precision at the first time; empty for the prior's fixed one

  // The optimiser's coordinates: log tau, the means, the log variances, the log initial precisions.
  Vector pack() const;
  void unpack(const Vector& packed);  // keeps the sizes
  // A value of each group, for each of its coefficients.
  Array expand(const Array& by_group) const;
  PathPrior path_prior(const Priors& priors) const;
};

class StateModel {
 public:
  // `group` is the number of coefficients in each.
  StateModel(const Priors& priors, Index group, Index times);

  void observe(const PathPosterior& path);

  // These refer to the path last observed. Gradients are in packed coordinates.
  double bound(const StateFactors& factors, Vector& gradient) const;
  StateFactors update(StateFactors factors) const;
  // Multiplies by a positive guess at minus the inverse Hessian, with the path optimised out.
  Vector precondition(const StateFactors& factors, const PathPosterior& path,
                      const Vector& gradient) const;

 private:
  Array innovation_squares(const StateFactors& factors) const;
  Array deviation_squares(const StateFactors& factors) const;
  Array shrinkage(const StateFactors& factors) const;
  Array group_sums(const Array& values) const;
  Array precondition_initial(const StateFactors& factors, const PathPosterior& path,
                             const Array& slope, const Array& gradient) const;

  Priors priors_;
  Index group_;
  HalfCauchyVariance innovations_;
  HalfCauchyVariance first_;
  HalfCauchyVariance deviation_;  // of one a_i from its prior mean

  // Sums over t < n for each coefficient. Steps rather than products of neighbours keep the digits
  // when the path is nearly constant.
  struct Moments {
    Array level;  // phi_t^2
    Array drift;  // phi_t (phi_t+1 - phi_t)
    Array step;   // (phi_t+1 - phi_t)^2
  };
  Moments total_;        // their expectations
  Array mean_squares_;   // the posterior means' share of the level
  Array first_squares_;  // of each group
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_STATE_H_
