#include "core/inference/trial_regression.h"

#include <cmath>

#include "core/inference/gain.h"
#include "core/linalg/dense.h"

namespace msgranger {
namespace {

// Folds x Pn: the sums of the trials' scores, each times its weight.
Matrix fold_scores(const Link& link, const FoldedEquation& folded, const Array& weights) {
  const Index terms = link.regressors.cols();
  Matrix scores = Matrix::Zero(folded.fold_count(), terms * link.times());
  for (Index column = 0; column < scores.cols(); ++column) {
    const Index first = column / terms * link.trials;
    for (Index j = 0; j < link.trials; ++j) {
      scores(folded.folds[j], column) +=
          weights(j) * link.residuals(first + j) * link.regressors(first + j, column % terms);
    }
  }
  return scores;
}

// The coupling that the trials have on average, at the times at which it is clearly there.
struct AverageCoupling {
  AverageCoupling(const FoldedEquation& folded, const DesignedEquation& designed,
                  const TestPlan& plan, double presence) {
    const Index terms = folded.tested_terms();
    if (plan.bands[0].size < terms) return;
    const Link link = make_link(designed.residual.first_terms(terms));
    const TestPlan whole{{{0, terms}}, Array::Ones(1), plan.time_scales};
    const Index scale = middle_scale(plan);
    const LinkSmoother smoother(link, whole.bands, plan.time_scales(scale));
    Matrix paths = fold_scores(link, folded, Array::Ones(link.trials));
    smoother.solve(paths);

    Matrix features(paths.rows(), terms);
    Array statistic(link.times());
    Matrix spread(1, link.times());
    for (Index t = 0; t < link.times(); ++t) {
      smoother.standardise(paths, t, features);
      statistic(t) = features.colwise().sum().squaredNorm();
      spread(t) = features.squaredNorm() - statistic(t) / static_cast<double>(paths.rows());
    }
    statistic *= whole.normalisers(spread, scale, link.information()).row(0).transpose().array();
    present = (statistic > presence).count();
    without_fold.setZero(paths.rows(), paths.cols());
    for (Index t = 0; t < link.times(); ++t) {
      if (statistic(t) <= presence) continue;
      const Matrix own = product(paths.middleCols(t * terms, terms), link.to_terms);
      without_fold.middleCols(t * terms, terms) =
          (own.colwise().sum().replicate(own.rows(), 1) - own) * (1 - presence / statistic(t) / 2);
    }
  }

  Index present = 0;  // times
  // Folds x Pn. A fold's own error in it would make that fold seem to have a gain.
  Matrix without_fold;
};

// A term's regressors along the average coupling: one for each of its `width` columns.
ResidualEquation along(const ResidualEquation& term, Index width, const AverageCoupling& average,
                       const std::vector<int>& folds) {
  const Index terms = term.terms() / width;
  ResidualEquation gain{term.trials, Matrix::Zero(width + 1, term.values.cols())};
  gain.values.bottomRows(1) = term.values.bottomRows(1);
  for (Index at = 0; at < term.values.cols(); ++at) {
    for (Index p = 0; p < terms; ++p) {
      const double weight =
          average.without_fold(folds[at % term.trials], at / term.trials * terms + p);
      for (Index i = 0; i < width; ++i)
        gain.values(i, at) += weight * term.values(p * width + i, at);
    }
  }
  return gain;
}

// Each trial's leverage in a weighted regression on some columns.
Array leverages(const Matrix& columns, const Array& weights) {
  const Matrix weighted = (weights.sqrt().matrix().asDiagonal() * columns).transpose();
  return product(whitener(weighted, weighted.cols()), weighted).colwise().squaredNorm();
}

// Weights each trial by the others' share of the information at each time, so a coupling that the
// other terms describe cancels however unequal the trials are.
ResidualEquation isolate_term(const DesignedEquation& designed, const TrialTerm& term,
                              Index tested) {
  constexpr double kSharedScale = 10;  // samples
  ResidualEquation own = designed.mixed(term.tested, tested);
  Matrix shared = designed.mixed_terms(term.others, designed.residual.terms() / designed.columns);
  shared = product(whitener(shared, own.trials), shared);
  remove_path_fit(shared, own.trials, random_walk(shared.rows(), kSharedScale), own.values);
  return own;
}

}  // namespace

std::vector<ScoredClusters> regress_trials(const FoldedEquation& link, const TrialDesign& design,
                                           const std::vector<TrialTerm>& terms,
                                           const TestPlan& plan, double presence,
                                           const MatrixView& signs, const Poll& poll) {
  const DesignedEquation designed = apply_design(link, design, [](int /*fold*/) { return true; });
  const AverageCoupling average(link, designed, plan, presence);
  const Index trials = link.equation.trials;
  const Vector squares = make_link(designed.residual.first_terms(link.tested_terms()))
                             .regressors.rowwise()
                             .squaredNorm();
  const Array information =
      Eigen::Map<const Matrix>(squares.data(), trials, squares.size() / trials).rowwise().sum();

  std::vector<ScoredClusters> results;
  for (const TrialTerm& term : terms) {
    poll();
    // The fits of the mean response and of the shared coupling each took a share of a trial's
    // variance, which the flips must have back.
    const Array left =
        (1 - designed.leverage) * (1 - leverages(product(design.basis, term.others), information));
    const Array inflation = left.max(0.01).rsqrt();
    const auto test = [&](const ResidualEquation& residual, const TestPlan& tests) {
      const Link own = make_link(residual);
      const Matrix observed = fold_scores(own, link, Array::Ones(trials)).colwise().sum();
      return score_clusters(
          flip_folds(own, observed, fold_scores(own, link, inflation), tests, signs, poll));
    };
    const ResidualEquation residual = isolate_term(designed, term, link.tested_terms());
    ScoredClusters& scored = results.emplace_back(test(residual, term.plan));
    if (average.present == 0) continue;
    // The gain's information lies in the present times alone, which would shorten the smoothing.
    const double stretch =
        std::sqrt(static_cast<double>(residual.times()) / static_cast<double>(average.present));
    const Index width = term.tested.cols();
    const TestPlan gains{
        {{0, width}}, Array::Constant(1, term.gain_threshold), plan.time_scales * stretch};
    add_gain(scored, test(along(residual, width, average, link.folds), gains), 0);
  }
  return results;
}

}  // namespace msgranger
