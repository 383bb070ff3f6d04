// The E-step: the Gaussian posterior of a path of regression coefficients.
//
// There are d targets, m regressors, k = d m coefficients, N trials and n times. Coefficient
// r * m + c multiplies regressor c in the equation of target r.
#ifndef MSGRANGER_CORE_MODEL_SMOOTHER_H_
#define MSGRANGER_CORE_MODEL_SMOOTHER_H_

#include <functional>
#include <memory>

#include "core/types.h"

namespace msgranger {

// Arrays over observations have a row t * N + j for trial j at time t.
struct Regression {
  Matrix regressors;  // nN x m, zero where missing
  Matrix targets;     // nN x d, zero where missing
  Array present;      // nN: one, or zero where missing
  Index trials = 0;
  Index terms = 1;  // the regressors of one source
  // The samples in one time. Each counts as a trial here, so there are trials / block real ones.
  Index block = 1;

  Index times() const { return targets.rows() / trials; }
  Index coefficients() const { return targets.cols() * regressors.cols(); }
};

// Symmetric d x d matrices are stored as a column for each pair of targets a >= b.
constexpr Index pair_count(Index d) { return d * (d + 1) / 2; }
constexpr Index pair_index(Index a, Index b) { return pair_count(a) + b; }

// The prior precision of the path. It is block tridiagonal, and every block is diagonal.
struct PathPrior {
  Vector first;     // added to the diagonal block at the first time
  Vector arrival;   // added at every time but the first
  Vector leaving;   // added at every time but the last
  Vector coupling;  // minus the off-diagonal block
};

struct PathPosterior {
  Matrix mean;                 // k x n
  Matrix variance;             // k x n
  Matrix lag_covariance;       // k x (n - 1): of each coefficient at t and t + 1
  Matrix residual_moments;     // nN x pairs: E[e_a e_b], with e = targets - prediction
  double log_determinant = 0;  // of the whole path's precision
};

// Receives a time and the k x k posterior covariance there, from the last time to the first.
using CovarianceVisitor = std::function<void(Index, const MatrixView&)>;

class Smoother {
 public:
  // `data` must outlive the smoother. `poll` is called now and then, and may throw to cancel.
  explicit Smoother(const Regression& data, std::function<void()> poll = {});
  ~Smoother();

  // One pass. `weights` (nN x pairs) holds each observation's noise precision, zero where it is
  // missing. The result is valid until the next pass. Throws NumericalError.
  const PathPosterior& run(const Matrix& weights, const PathPrior& prior,
                           const CovarianceVisitor& visit = {});

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_MODEL_SMOOTHER_H_
