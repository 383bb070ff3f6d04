#include "core/inference/contrasts.h"

#include <algorithm>
#include <utility>

#include "core/inference/flips.h"
#include "core/linalg/dense.h"

namespace msgranger {
namespace {

// P x n: the sum over trials of each term times the target.
Matrix total_scores(const ResidualEquation& residual) {
  Matrix scores(residual.terms(), residual.times());
  for (Index t = 0; t < residual.times(); ++t) {
    const auto now = residual.values.middleCols(t * residual.trials, residual.trials);
    scores.col(t) =
        now.topRows(residual.terms()).lazyProduct(now.row(residual.terms()).transpose());
  }
  return scores;
}

// The terms of the first set alone, with the coupling that both sets share as further nuisance.
// That weights each set by the other's share of the information at each time, so a shared path
// cancels however unequal the sets are.
ResidualEquation difference(const ResidualEquation& first, const ResidualEquation& second,
                            Index tested) {
  constexpr double kSharedScale = 10;  // samples
  const Index terms = first.terms();
  ResidualEquation both{first.trials + second.trials,
                        Matrix(terms + 1, first.values.cols() + second.values.cols())};
  for (Index t = 0; t < first.times(); ++t) {
    both.values.middleCols(t * both.trials, both.trials)
        << first.values.middleCols(t * first.trials, first.trials),
        second.values.middleCols(t * second.trials, second.trials);
  }
  const Matrix source = both.values.topRows(terms);
  const Matrix shared = product(whitener(source, both.trials), source);
  for (Index t = 0; t < first.times(); ++t) {
    both.values.block(0, t * both.trials + first.trials, terms, second.trials).setZero();
  }
  remove_path_fit(shared, both.trials, random_walk(terms, kSharedScale), both.values);
  return both.first_terms(tested);
}

// The scores once the baseline's own fit is taken from the target; zero inside the baseline.
Matrix baseline_scores(ResidualEquation residual, Span baseline, Index tested) {
  const Index terms = residual.terms();
  const Matrix inside =
      residual.values.middleCols(baseline.start * residual.trials, baseline.size * residual.trials);
  Matrix products(terms + 1, terms + 1);
  multiply_transposed(inside, inside, products);
  Matrix covariance = products.topLeftCorner(terms, terms);
  invert_positive(covariance);
  const Vector level = covariance.lazyProduct(products.col(terms).head(terms));
  residual.values.row(terms) -=
      level.transpose().lazyProduct(residual.values.topRows(terms)).eval();
  Matrix scores = total_scores(residual).topRows(tested);
  scores.middleCols(baseline.start, baseline.size).setZero();
  return scores;
}

// Gathers what each fold adds to the observed scores, and flips it.
class Jackknife {
 public:
  Jackknife(const ResidualEquation& whole, Matrix observed, const MatrixView& signs)
      : link_(make_link(whole)),
        observed_(std::move(observed)),
        rows_(signs.cols() + 1, observed_.size()),
        flips_{Matrix::Zero(signs.rows(), signs.cols() + 1), Array::Ones(signs.rows())} {
    flips_.signs.leftCols(signs.cols()) = signs;
  }

  // Takes the next fold, by the scores without it. The usual factor of 1 - 1 / folds on the
  // variance is left out: with few folds it makes the test liberal on real recordings.
  void add(const Matrix& scores) { set_row(done_++, observed_ - scores); }

  ResampledTest flip(const TestPlan& plan, const Poll& poll, Span untested = {0, 0}) {
    // The changes do not quite sum to the observed scores; the first resample alone gets the rest.
    set_row(done_, observed_);
    rows_.row(done_) -= rows_.topRows(done_).colwise().sum().eval();
    flips_.signs(0, done_) = 1;
    return flip_trials(link_, rows_, plan, flips_, poll, untested);
  }

 private:
  void set_row(Index row, const Matrix& scores) {
    const Matrix whitened = product(link_.to_terms, scores);
    rows_.row(row) = Eigen::Map<const Vector>(whitened.data(), whitened.size());
  }

  Link link_;
  Matrix observed_;
  Matrix rows_;
  Flips flips_;
  Index done_ = 0;
};

}  // namespace

int FoldedEquation::fold_count() const { return *std::max_element(folds.begin(), folds.end()) + 1; }

ResidualEquation FoldedEquation::of_folds(const std::function<bool(int)>& used) const {
  std::vector<Index> trials;
  for (Index j = 0; j < equation.trials; ++j) {
    if (used(folds[j])) trials.push_back(j);
  }
  return remove_nuisance(equation, trials, sets);
}

ResidualEquation FoldedEquation::without(int fold) const {
  return of_folds([fold](int other) { return other != fold; });
}

ResampledTest compare_links(const FoldedEquation& first, const FoldedEquation& second,
                            const TestPlan& plan, const MatrixView& signs, const Poll& poll) {
  const ResidualEquation one = first.whole();
  const ResidualEquation other = second.whole();
  const Index tested = first.tested_terms();
  const ResidualEquation whole = difference(one, other, tested);
  Jackknife jackknife(whole, total_scores(whole), signs);
  for (int fold = 0; fold < first.fold_count(); ++fold) {
    poll();
    jackknife.add(total_scores(difference(first.without(fold), other, tested)));
  }
  for (int fold = 0; fold < second.fold_count(); ++fold) {
    poll();
    jackknife.add(total_scores(difference(one, second.without(fold), tested)));
  }
  return jackknife.flip(plan, poll);
}

ResampledTest compare_with_baseline(const FoldedEquation& link, Span baseline, const TestPlan& plan,
                                    const MatrixView& signs, const Poll& poll) {
  const ResidualEquation whole = link.whole();
  const Index tested = link.tested_terms();
  Jackknife jackknife(whole.first_terms(tested), baseline_scores(whole, baseline, tested), signs);
  for (int fold = 0; fold < link.fold_count(); ++fold) {
    poll();
    jackknife.add(baseline_scores(link.without(fold), baseline, tested));
  }
  return jackknife.flip(plan, poll, baseline);
}

}  // namespace msgranger
