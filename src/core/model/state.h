// The state equation's share of the bound: the factors of A, alpha, delta, Q and a_q.
#ifndef MSGRANGER_CORE_MODEL_STATE_H_
#define MSGRANGER_CORE_MODEL_STATE_H_

#include "core/model/priors.h"
#include "core/model/smoother.h"
#include "core/types.h"

namespace msgranger {

struct StateFactors {
  double precision = 0;  // tau = E[1 / q]
  Array mean;            // of each a_i
  Array variance;        // of each a_i

  // The optimiser's coordinates: log tau, the means, the log variances.
  Vector pack() const;
  static StateFactors unpack(const Vector& packed);
  PathPrior path_prior(const Priors& priors) const;
};

class StateModel {
 public:
  StateModel(const Priors& priors, Index coefficients, Index times);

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

  Priors priors_;
  HalfCauchyVariance innovations_;
  HalfCauchyVariance deviation_;  // of one a_i from its prior mean

  // Sums over t < n for each coefficient. Steps rather than products of neighbours keep the digits
  // when the path is nearly constant.
  struct Moments {
    Array level;  // phi_t^2
    Array drift;  // phi_t (phi_t+1 - phi_t)
    Array step;   // (phi_t+1 - phi_t)^2
  };
  Moments total_;       // their expectations
  Array mean_squares_;  // the posterior means' share of the level
  double first_squares_ = 0;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_STATE_H_
