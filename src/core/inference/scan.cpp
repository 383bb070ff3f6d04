#include "core/inference/scan.h"

#include <cmath>

#include "core/linalg/dispatch.h"
#include "core/model/level.h"

namespace msgranger {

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

void band_squares(const MatrixView& features, const std::vector<Span>& bands, MatrixSpan squares) {
  Index column = 0;
  for (Index b = 0; b < squares.cols(); ++b) {
    squares.col(b) = features.col(column++).cwiseAbs2();
    for (Index i = 1; i < bands[b].size; ++i) squares.col(b) += features.col(column++).cwiseAbs2();
  }
}

ClusterScan::ClusterScan(const TestPlan& plan, const Batch& factors)
    : plan_(plan),
      factors_(factors),
      statistics_(kBatch, plan.band_count()),
      running_(Matrix::Zero(kBatch, plan.band_count())),
      largest_(running_) {}

void ClusterScan::step(const MatrixView& features, const double* normalisers) {
  static_assert(kBatch % kCacheLine == 0, "the kernel takes whole vectors");
  const auto scan = kernels_for(kBatch).scan;
  Index column = 0;
  for (Index b = 0; b < plan_.band_count(); column += plan_.bands[b++].size) {
    scan({kBatch, plan_.bands[b].size, features.outerStride(), features.col(column).data(),
          factors_.data(), normalisers[b], plan_.thresholds(b), statistics_.col(b).data(),
          running_.col(b).data(), largest_.col(b).data()});
  }
}

}  // namespace msgranger
