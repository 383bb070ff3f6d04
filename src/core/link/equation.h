// The target's own equation in one link, and the steps that take its nuisance out.
#ifndef MSGRANGER_CORE_LINK_EQUATION_H_
#define MSGRANGER_CORE_LINK_EQUATION_H_

#include <vector>

#include "core/model/model.h"

namespace msgranger {

// Observations are columns in the order t * trials + j, each divided by the marginal standard
// deviation of the target's noise. The joint precision would let misfit in the source's equation
// leak in.
struct Equation {
  Index trials = 0;
  Vector scale;     // what each observation was multiplied by; zero where it is missing
  Matrix nuisance;  // the regressors that are not tested
  Matrix values;    // the source's terms, and last the target
  PathPrior prior;  // the fit's, of the nuisance coefficients
  // The last so many of the source's terms are not tested, but describe the coupling that a test of
  // a difference takes out.
  Index untested = 0;
  std::vector<int> sets{};  // of the trials, as for remove_set_means()
  Index removed = 0;        // further regressors, whose constant fit `values` have lost already
};

// `tested` holds columns of the regressors, and `target` a column of the targets.
Equation weigh_equation(const Regression& data, const ModelOptions& options, const Factors& factors,
                        Index target, const std::vector<int>& tested);

// Takes from each row of `values`, which are weighted by `scale`, the weighted mean at each time of
// each of the trials' `sets`; or nothing if there are none. The data have lost their means already,
// but where one trial has a gap that mean jumps, and with it every other trial of every channel.
void remove_set_means(const Vector& scale, const std::vector<int>& sets, MatrixSpan values);

// Takes from each row of `values` its least-squares fit on the rows of `nuisance`.
void remove_constant_fit(const Matrix& nuisance, MatrixSpan values);

// The same for each column of `values`.
void remove_column_fits(const Matrix& nuisance, MatrixSpan values);

// The same for rows, with coefficients that follow a path.
void remove_path_fit(const Matrix& nuisance, Index trials, const PathPrior& prior,
                     MatrixSpan values);

// The lower triangular matrix that gives the rows of `terms` unit information a time, on average.
Matrix whitener(const Matrix& terms, Index trials);
// The same for terms in columns.
Matrix column_whitener(const Matrix& terms, Index trials);

// The source's terms and the target, as in an Equation, each less its fit on the nuisance. Since
// both are filtered alike, the one's regression on the other estimates a coupling of any size.
struct ResidualEquation {
  Index trials = 0;
  Matrix values;

  Index terms() const { return values.rows() - 1; }
  Index times() const { return values.cols() / trials; }
  // With the first `count` terms only.
  ResidualEquation first_terms(Index count) const;
};

// Uses some of the trials, and nothing of the others. The weighted mean of each of the `sets` at
// each time is nuisance too: a plain mean would pass one wild trial on to all the quiet ones.
ResidualEquation remove_nuisance(const Equation& equation, const std::vector<Index>& trials,
                                 const std::vector<int>& sets);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_EQUATION_H_
