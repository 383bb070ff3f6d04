// Follows the clusters of a batch of resamples through time, keeping only each one's largest mass.
#ifndef MSGRANGER_CORE_INFERENCE_SCAN_H_
#define MSGRANGER_CORE_INFERENCE_SCAN_H_

#include <vector>

#include "core/types.h"

namespace msgranger {

// Resamples are handled this many at a time: enough to fill the vector units, few enough to stay in
// the cache.
constexpr Index kBatch = 64;
using Batch = Eigen::Array<double, kBatch, 1>;

// What a cluster test tries on each link.
struct TestPlan {
  std::vector<Span> bands;  // of the link's terms
  Array thresholds;         // one for each band
  Array time_scales;
  // Whether flips look at a statistic only every half time scale, over which it changes little.
  bool coarse = false;

  Index band_count() const { return thresholds.size(); }
  Index tests() const { return thresholds.size() * time_scales.size(); }

  // From the sums of squares that the null gives on average at one time scale, bands x n, the
  // factors that bring the statistics' means to their degrees of freedom. They are zero where
  // `observed` is, so that no cluster covers a time without data.
  Matrix normalisers(Matrix means, Index scale, const Array& observed) const;
};

// Each band's sum of squared features, for every row; bands' features lie side by side.
void band_squares(const MatrixView& features, const std::vector<Span>& bands, MatrixSpan squares);

class ClusterScan {
 public:
  // Each resample's statistics are multiplied by its entry of `factors`.
  ClusterScan(const TestPlan& plan, const Batch& factors);

  // Takes the next time's features, kBatch rows. A band's statistic is its sum of squares times its
  // entry of `normalisers`.
  void step(const MatrixView& features, const double* normalisers);

  const Matrix& statistics() const { return statistics_; }  // kBatch x bands, at the last time
  const Matrix& largest() const { return largest_; }        // kBatch x bands

 private:
  const TestPlan& plan_;
  Batch factors_;
  Matrix statistics_;
  Matrix running_;
  Matrix largest_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_INFERENCE_SCAN_H_
