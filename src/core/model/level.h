// The posterior spread of one channel's log noise level.
//
// The level is a random walk of step precision kappa that sums to zero over its n times. Its factor
// is normal with precision kappa (K + rho I) on that subspace, where K is the matrix of the sum of
// squared steps, and kappa rho is the information that the data give at one time.
#ifndef MSGRANGER_CORE_MODEL_LEVEL_H_
#define MSGRANGER_CORE_MODEL_LEVEL_H_

#include "core/types.h"

namespace msgranger {

// All for kappa = 1.
struct LevelSpread {
  LevelSpread(Index times, double rho);

  Array variance;
  Array variance_slope;    // its derivative in rho
  double log_determinant;  // of the precision of the n - 1 steps
};

// K level.
Vector roughen(const Vector& level);

// (K + rho I)^-1 values.
Vector smooth_level(Vector values, double rho);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_LEVEL_H_
