// The posterior mean path of one equation for many right-hand sides, from one factorisation.
#ifndef MSGRANGER_CORE_LINK_PATH_SOLVER_H_
#define MSGRANGER_CORE_LINK_PATH_SOLVER_H_

#include "core/model/smoother.h"
#include "core/types.h"

namespace msgranger {

// A series of m values at each of n times is one row here, with the times side by side.
class PathSolver {
 public:
  // `regressors` is m x nN, with a column t * trials + j, and scaled so that the noise has unit
  // variance.
  PathSolver(const MatrixView& regressors, Index trials, const PathPrior& prior);
  // From their products at each time, m x mn.
  PathSolver(Matrix grams, const PathPrior& prior);

  // Turns each row from scores, the sums over trials of regressor times target, into the mean path.
  void solve(MatrixSpan rows) const;

  // m x mn: the posterior covariance at each time.
  Matrix covariances() const;

 private:
  Index size_;
  Index times_;
  Vector coupling_;
  Matrix inverses_;  // m x mn: the inverse pivots
};

// A random walk with a flat start. If one time gives unit information, it smooths over about
// `time_scale` samples.
PathPrior random_walk(Index size, double time_scale);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_PATH_SOLVER_H_
