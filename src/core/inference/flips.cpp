#include "core/inference/flips.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/dense.h"

namespace msgranger {

Matrix trial_scores(const Link& link) {
  const Index trials = link.trials;
  const Index terms = link.regressors.cols();
  if (link.block > 1) {
    Matrix scores = Matrix::Zero(kStretchSigns, terms * link.times());
    for (Index t = 0; t < link.times(); ++t) {
      for (Index i = 0; i < terms; ++i) {
        scores(t % kStretchSigns, t * terms + i) =
            link.residuals.segment(t * trials, trials)
                .dot(link.regressors.col(i).segment(t * trials, trials));
      }
    }
    return scores;
  }
  Matrix scores(trials, terms * link.times());
  if (!link.units.empty()) {
    scores.setZero();
    for (Index at = 0; at < link.residuals.size(); ++at) {
      scores.row(link.units[at]).segment(at / trials * terms, terms) +=
          link.residuals(at) * link.regressors.row(at);
    }
    return scores;
  }
  for (Index t = 0; t < link.times(); ++t) {
    scores.middleCols(t * terms, terms) = link.residuals.segment(t * trials, trials).asDiagonal() *
                                          link.regressors.middleRows(t * trials, trials);
  }
  return scores;
}

ResampledTest flip_trials(const Link& link, const Matrix& scores, const TestPlan& plan,
                          const Flips& flips, const Poll& poll, Span untested) {
  const Index times = link.times();
  const Index bands = plan.band_count();
  const Index resamples = flips.signs.rows();
  ResampledTest resampled{
      Matrix(times, plan.tests()), plan.thresholds, {Matrix(resamples, plan.tests())}};

  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    const LinkSmoother smoother(link, plan.bands, plan.time_scales(scale));
    const Index width = smoother.features();
    Matrix paths = scores;
    smoother.solve(paths);
    Matrix features(scores.rows(), width * times);
    Matrix means(bands, times);
    Matrix squares(scores.rows(), bands);
    for (Index t = 0; t < times; ++t) {
      smoother.standardise(paths, t, features.middleCols(t * width, width));
      band_squares(features.middleCols(t * width, width), plan.bands, squares);
      means.col(t) = squares.colwise().sum();
    }
    Matrix normalisers = plan.normalisers(means, scale, link.information());
    normalisers.middleCols(untested.start, untested.size).setZero();

    const Index stride =
        plan.coarse ? std::clamp<Index>(std::lround(plan.time_scales(scale) / 2), 1, times) : 1;
    Matrix signs = Matrix::Zero(kBatch, scores.rows());
    Matrix flipped(kBatch, width);
    Batch factors = Batch::Zero();
    for (Index first = 0; first < resamples; first += kBatch) {
      poll();
      const Index size = std::min(kBatch, resamples - first);
      signs.topRows(size) = flips.signs.middleRows(first, size);
      factors.head(size) = flips.factors.segment(first, size);
      ClusterScan scan(plan, factors);
      for (Index start = 0; start < times; start += stride) {
        const Index end = std::min(start + stride, times);
        const Index t = (start + end) / 2;
        multiply(signs, features.middleCols(t * width, width), flipped);
        scan.step(flipped, normalisers.col(t).data());
        for (Index at = start; first == 0 && at < end; ++at) {
          resampled.observed.block(at, scale * bands, 1, bands) =
              (normalisers.col(at).transpose().array() > 0).select(scan.statistics().row(0), 0);
        }
      }
      resampled.null_masses[0].block(first, scale * bands, size, bands) =
          static_cast<double>(stride) * scan.largest().topRows(size);
    }
  }
  return resampled;
}

}  // namespace msgranger
