#include "core/score/bands.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/dense.h"
#include "core/linalg/dispatch.h"
#include "core/model/level.h"

namespace msgranger {
namespace {

// Each band's sum of squared features over all rows; the bands' features lie side by side.
Vector band_squares(const MatrixView& features, const std::vector<Span>& bands) {
  Vector squares(bands.size());
  Index column = 0;
  for (Index b = 0; b < squares.size(); column += bands[b++].size) {
    squares(b) = 0;
    for (Index i = 0; i < bands[b].size; ++i) squares(b) += features.col(column + i).squaredNorm();
  }
  return squares;
}

// A block takes the statistic of this time.
Index middle(Span block) { return block.start + block.size / 2; }

Index feature_count(const TestPlan& plan) {
  Index count = 0;
  for (const Span& band : plan.bands) count += band.size;
  return count;
}

}  // namespace

std::vector<Test> TestPlan::over(Index times) const {
  std::vector<Test> all;
  for (Index scale = 0; scale < time_scales.size(); ++scale) {
    for (Index b = 0; b < band_count(); ++b) all.push_back({b, scale, {times, 1}, thresholds(b)});
  }
  return all;
}

Matrix TestPlan::normalisers(Matrix means, Index scale, const Array& observed) const {
  // A time's own mean is noisy and holds the effect itself, both of which cost power. So it is
  // pooled over a stretch well beyond the time scale. That is the same for every resample.
  constexpr double kPooling = 10;
  const double rho = 1 / std::pow(kPooling * time_scales(scale), 2);
  for (Index b = 0; b < band_count(); ++b) {
    const Array pooled = rho * smooth_level(means.row(b), rho);
    means.row(b) =
        (pooled > 0 && observed > 0).select(static_cast<double>(bands[b].size) / pooled, 0);
  }
  return means;
}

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
    for (Index i = 0; i < terms; ++i) {
      scores.col(t * terms + i) =
          link.residuals.segment(t * trials, trials)
              .cwiseProduct(link.regressors.col(i).segment(t * trials, trials));
    }
  }
  return scores;
}

template <typename Visit>
void BandScore::for_features(const Draw& draw, Visit visit) {
  const Index width = feature_count(plan_);
  Matrix features(kBatch, width);
  for (Index scale = 0; scale < static_cast<Index>(features_.size()); ++scale) {
    for (Index block = 0; block < normalisers_[scale].cols(); ++block) {
      draw.sum(features_[scale].middleCols(block * width, width), features);
      visit(scale, block, features);
    }
  }
  if (smoothers_.empty()) return;
  const Index trials = link_.trials;
  const Index terms = link_.regressors.cols();
  Matrix scores(kBatch, terms * link_.times());
  for (Index t = 0; t < link_.times(); ++t) {
    multiply(draw.weights.middleCols(t * trials, trials),
             link_.regressors.middleRows(t * trials, trials), scores.middleCols(t * terms, terms));
  }
  Matrix paths;
  for (Index scale = 0; scale < plan_.time_scales.size(); ++scale) {
    paths = scores;
    smoothers_[scale].solve(paths);
    for (Index t = 0; t < link_.times(); ++t) {
      smoothers_[scale].standardise(paths, t, features);
      visit(scale, t, features);
    }
  }
}

BandScore::BandScore(const Link& link, const TestPlan& plan, const Matrix& scores, Span untested)
    : link_(link), plan_(plan) {
  const Index times = link.times();
  const Index width = feature_count(plan);
  tests_ = plan.over(times);
  sums_only_ = true;
  const Matrix grams = link.grams();
  const Array information = link.information();
  Matrix paths;
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    const Index half = std::clamp<Index>(std::lround(plan.time_scales(scale) / 2), 1, times);
    const Blocks blocks{times, plan.coarse ? half : 1};
    for (Index b = 0; b < plan.band_count(); ++b) {
      tests_[scale * plan.band_count() + b].blocks = blocks;
    }
    const LinkSmoother smoother(link, plan.bands, plan.time_scales(scale), grams);
    paths = scores;
    smoother.solve(paths);
    Matrix& features = features_.emplace_back(scores.rows(), width * blocks.count());
    Matrix means(plan.band_count(), times);
    for (Index block = 0; block < blocks.count(); ++block) {
      const auto own = features.middleCols(block * width, width);
      smoother.standardise(paths, middle(blocks.span(block)), own);
      means.middleCols(blocks.span(block).start, blocks.span(block).size).colwise() =
          band_squares(own, plan.bands);
    }
    Matrix normalisers = plan.normalisers(means, scale, information);
    normalisers.middleCols(untested.start, untested.size).setZero();
    for (Index block = 0; block < blocks.count(); ++block) {
      const Span span = blocks.span(block);
      const bool whole = (normalisers.middleCols(span.start, span.size).array() > 0).all();
      normalisers.col(block) =
          normalisers.col(middle(span)) * (whole || span.size > times / 2 ? 1 : 0);
    }
    normalisers_.emplace_back(normalisers.leftCols(blocks.count()));
  }
}

BandScore::BandScore(const Link& link, const TestPlan& plan, const Scheme& typical)
    : link_(link), plan_(plan) {
  tests_ = plan.over(link.times());
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    smoothers_.emplace_back(link, plan.bands, plan.time_scales(scale));
  }
  const Index count = std::min(2 * kBatch, typical.count);
  std::vector<Matrix> sums(smoothers_.size(), Matrix::Zero(plan.band_count(), link.times()));
  Draw draw{};
  for (Index first = 0; first < count; first += kBatch) {
    typical.fill(first, draw);
    for_features(draw, [&](Index scale, Index t, const Matrix& features) {
      sums[scale].col(t) +=
          band_squares(features.topRows(std::min(kBatch, count - first)), plan.bands);
    });
  }
  for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
    normalisers_.push_back(
        plan.normalisers(sums[scale] / static_cast<double>(count), scale, link.information()));
  }
}

void BandScore::evaluate(const Draw& draw, Scanner& scanner) {
  const auto square = kernels_for(kBatch).square;
  Array statistics(kBatch);
  for_features(draw, [&](Index scale, Index block, const Matrix& features) {
    Index column = 0;
    for (Index b = 0; b < plan_.band_count(); column += plan_.bands[b++].size) {
      square({kBatch, plan_.bands[b].size, 1, features.col(column).data(), draw.factors.data(),
              &normalisers_[scale](b, block), 0, 0, statistics.data(), false, nullptr});
      scanner.scan(scale * plan_.band_count() + b, block, 1, statistics.data());
    }
  });
}

}  // namespace msgranger
