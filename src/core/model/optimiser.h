// Preconditioned L-BFGS that accepts only steps that raise the objective.
#ifndef MSGRANGER_CORE_MODEL_OPTIMISER_H_
#define MSGRANGER_CORE_MODEL_OPTIMISER_H_

#include <functional>

#include "core/types.h"

namespace msgranger {

struct Objective {
  // The value, with its gradient. It may be not finite, or throw NumericalError, far off.
  std::function<double(const Vector& point, Vector& gradient)> evaluate;
  // Multiplies by a guess at minus the inverse Hessian, at the point last evaluated.
  std::function<Vector(const Vector&)> precondition;
  // The multiple of a step from the point last evaluated that can be trusted.
  std::function<double(const Vector& step)> longest;
};

struct Ascent {
  Vector point;
  Vector gradient;
  double value = 0;
  double remaining = 0;  // an estimate of what is left to gain
  bool converged = false;
};

// Climbs from `ascent`, which must be the point last evaluated, until less than `tolerance` is left
// to gain or `evaluations` are spent. The point returned need not be the last one evaluated.
Ascent maximise(const Objective& objective, Ascent ascent, double tolerance, int evaluations);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_OPTIMISER_H_
