// One directed link, seen from its target's own equation with the link held at zero.
#ifndef MSGRANGER_CORE_LINK_LINK_H_
#define MSGRANGER_CORE_LINK_LINK_H_

#include <vector>

#include "core/link/equation.h"
#include "core/link/path_solver.h"

namespace msgranger {

// Observations are in the order, and on the scale, of an Equation.
struct Link {
  Index trials = 0;
  Array present;
  Vector residuals;  // of the target, given all that is not tested
  // nN x P: what is new in the source's terms, given the same, in coordinates in which one time
  // gives unit information on average. Their coefficients times `to_terms` are the terms'.
  Matrix regressors;
  Matrix to_terms;
  double nuisance_share = 0;  // of the observations' degrees of freedom
  // The row of trial_scores() that each observation goes to, so that a sample which several trials
  // share is flipped as one. Empty if every observation goes to its own trial's row.
  std::vector<int> units;
  // As in a Regression. With blocks it is stretches of time that are flipped, and not trials.
  Index block = 1;

  Index times() const { return residuals.size() / trials; }
  // Zero at the times without an observation, and positive at the others.
  Array information() const;
  // P x Pn: the regressors' products at each time.
  Matrix grams() const;
};

// Gives a link its `regressors` and `to_terms`, from the source's terms, nN x P.
void set_regressors(Link& link, const Matrix& terms);

// Leaves out `present` and `nuisance_share`, which only surrogates need.
Link make_link(const ResidualEquation& residual);

// `weight` is what an observation counts for.
Link isolate_link(Equation equation, double weight);

// Takes from the residuals what their own past predicts. A model's terms leave out some lags of the
// target, and a source that the target drives holds just those, so it would seem to predict it.
void whiten_residuals(Link& link);

// Smooths a link's scores over a time scale that is set in advance, and standardises the result.
class LinkSmoother {
 public:
  // `bands` are spans of the link's terms.
  LinkSmoother(const Link& link, const std::vector<Span>& bands, double time_scale)
      : LinkSmoother(link, bands, time_scale, link.grams()) {}
  LinkSmoother(const Link& link, const std::vector<Span>& bands, double time_scale,
               const Matrix& grams);

  // As PathSolver::solve().
  void solve(MatrixSpan rows) const { solver_.solve(rows); }

  // Maps paths at time t to features. Each band has as many as it has terms, in the order of the
  // bands, and their sum of squares is the band's Wald statistic.
  void standardise(const MatrixView& paths, Index t, MatrixSpan features) const;
  Index features() const { return features_; }

 private:
  PathSolver solver_;
  Index features_ = 0;
  std::vector<Span> bands_;
  Matrix basis_;              // P x features
  Matrix covariances_;        // P x Pn
  mutable Matrix whiteners_;  // P x (features n), each made when it is first needed
  mutable std::vector<bool> made_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_LINK_H_
