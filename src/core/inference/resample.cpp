#include "core/inference/resample.h"

#include <algorithm>

#include "core/linalg/dense.h"

namespace msgranger {
namespace {

constexpr Index kPilot = 4 * kBatch;  // the surrogates that set the statistic's scale

class Resampler {
 public:
  Resampler(const Link& link, const TestPlan& plan, const Poll& poll)
      : link_(link),
        plan_(plan),
        poll_(poll),
        residuals_(Matrix::Zero(kBatch, link.residuals.size())),
        scores_(kBatch, link.regressors.cols() * link.times()) {
    for (Index scale = 0; scale < plan.time_scales.size(); ++scale) {
      smoothers_.emplace_back(link, plan.bands, plan.time_scales(scale));
    }
    features_.resize(kBatch, smoothers_[0].features());
  }

  // tests x n.
  Matrix normalisers(const Surrogates& scheme) {
    const Index bands = plan_.band_count();
    const Index count = std::min(kPilot, scheme.count);
    Matrix sums = Matrix::Zero(plan_.tests(), link_.times());
    Matrix squares(kBatch, bands);
    for_each_batch(scheme, count, [&](Index /*first*/, Index size, Index scale) {
      for (Index t = 0; t < link_.times(); ++t) {
        band_squares(features(scale, t), plan_.bands, squares);
        sums.col(t).segment(scale * bands, bands) += squares.topRows(size).colwise().sum();
      }
    });
    for (Index scale = 0; scale < plan_.time_scales.size(); ++scale) {
      auto rows = sums.middleRows(scale * bands, bands);
      rows = plan_.normalisers(rows / static_cast<double>(count), scale, link_.information());
    }
    return sums;
  }

  // Resamples x tests. Also gives the observed statistics.
  Matrix largest_masses(const Surrogates& scheme, const Matrix& normalisers, Matrix& observed) {
    const Index bands = plan_.band_count();
    Matrix masses(scheme.count, plan_.tests());
    for_each_batch(scheme, scheme.count, [&](Index first, Index size, Index scale) {
      // The nuisance fit took its share from both residuals and regressors, but shrinks the
      // observed scores only once.
      Batch factors = Batch::Constant(1 / (1 - link_.nuisance_share));
      if (first == 0) factors(0) = 1;
      ClusterScan scan(plan_, factors);
      for (Index t = 0; t < link_.times(); ++t) {
        scan.step(features(scale, t), &normalisers(scale * bands, t));
        if (first == 0) observed.block(t, scale * bands, 1, bands) = scan.statistics().row(0);
      }
      masses.block(first, scale * bands, size, bands) = scan.largest().topRows(size);
    });
    return masses;
  }

 private:
  // Calls visit(first, size, scale) with the batch's paths at that time scale in hand.
  template <typename Visit>
  void for_each_batch(const Surrogates& scheme, Index count, Visit visit) {
    const Index trials = link_.trials;
    const Index terms = link_.regressors.cols();
    for (Index first = 0; first < count; first += kBatch) {
      poll_();
      scheme.fill(first, residuals_);
      for (Index t = 0; t < link_.times(); ++t) {
        multiply(residuals_.middleCols(t * trials, trials),
                 link_.regressors.middleRows(t * trials, trials),
                 scores_.middleCols(t * terms, terms));
      }
      for (Index scale = 0; scale < plan_.time_scales.size(); ++scale) {
        paths_ = scores_;
        smoothers_[scale].solve(paths_);
        visit(first, std::min(kBatch, count - first), scale);
      }
    }
  }

  const Matrix& features(Index scale, Index t) {
    smoothers_[scale].standardise(paths_, t, features_);
    return features_;
  }

  const Link& link_;
  const TestPlan& plan_;
  const Poll& poll_;
  std::vector<LinkSmoother> smoothers_;
  Matrix residuals_;
  Matrix scores_;
  Matrix paths_;
  Matrix features_;
};

}  // namespace

ResampledTest resample_residuals(const Link& link, const TestPlan& plan,
                                 const std::vector<Surrogates>& schemes, const Poll& poll) {
  Resampler resampler(link, plan, poll);
  const Matrix normalisers = resampler.normalisers(schemes.front());
  ResampledTest resampled{Matrix(link.times(), plan.tests()), plan.thresholds, {}};
  for (const Surrogates& scheme : schemes) {
    resampled.null_masses.push_back(
        resampler.largest_masses(scheme, normalisers, resampled.observed));
  }
  return resampled;
}

}  // namespace msgranger
