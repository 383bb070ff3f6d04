// What a Response says about its lags. Its spectrum is in response.cpp.
#include <algorithm>
#include <array>
#include <cmath>

#include "core/describe/response.h"
#include "core/link/band_pass.h"

namespace msgranger {
namespace {

constexpr double kTiny = 1e-100;  // keeps 0 / 0 at zero

// The thresholds of the estimates. None of them changes a p-value.
constexpr double kLeastGain = 6;     // the 95% point for two terms
constexpr double kSureGain = 9;      // and the 99% point
constexpr double kClearLag = 5;      // a z score that none of some hundred silent lags reaches
constexpr double kSilentLag = 3.5;   // one that few of them reach
constexpr double kRivalLag = 2;      // a lobe within this of the top's z score may be the true top
constexpr double kSteepRise = 4.5;   // a rise in z that two noisy lags do not differ by
constexpr double kBriefShare = 0.6;  // of the evidence; one lobe of a rhythm has at most half

}  // namespace

std::vector<Matrix> Response::components(Span frequencies) const {
  Index lags = 0;
  for (Index f = frequencies.start; f < end_of(frequencies); ++f) {
    lags = std::max(lags, shifts_[f] + BandPass(search_.frequencies(f)).lags());
  }
  const Vector scores = z_.head(lags);
  std::vector<Matrix> candidates, taken;
  for (Index f = frequencies.start; f < end_of(frequencies); ++f) {
    const BandPass filter(search_.frequencies(f));
    Matrix& taps = candidates.emplace_back(Matrix::Zero(lags, 2));
    taps.middleRows(shifts_[f], filter.lags()) = filter.taps();
    taps.array().colwise() *= spread_.head(lags) + kTiny;
  }
  const auto remove = [](Matrix& taps, const Vector& direction) {
    for (Index i = 0; i < 2; ++i) taps.col(i) -= direction * direction.dot(taps.col(i));
  };
  const auto orthonormal = [](const Matrix& taps) {
    Matrix unit(taps.rows(), 2);
    unit.col(0) = taps.col(0).normalized();
    unit.col(1) = (taps.col(1) - unit.col(0) * unit.col(0).dot(taps.col(1))).normalized();
    return unit;
  };
  while (!candidates.empty()) {
    std::vector<double> gains(candidates.size());
    std::transform(candidates.begin(), candidates.end(), gains.begin(), [&](const Matrix& taps) {
      return orthonormal(taps).transpose().lazyProduct(scores).squaredNorm();
    });
    const auto most = std::max_element(gains.begin(), gains.end());
    if (!taken.empty() && *most < kLeastGain) break;
    const auto best = candidates.begin() + (most - gains.begin());
    const Matrix& unit = taken.emplace_back(orthonormal(*best));
    candidates.erase(best);
    for (Matrix& taps : candidates) {
      for (Index i = 0; i < 2; ++i) remove(taps, unit.col(i));
    }
  }
  return taken;
}

Vector Response::weights(const Vector& fitted) const {
  const auto spread = spread_.head(fitted.size());
  return (spread > 0).select(fitted.array() / (spread + kTiny), 0);
}

Eigen::Vector2d Response::along(const Matrix& component) const {
  return component.transpose().lazyProduct(z_.head(component.rows()).matrix());
}

Vector Response::kernel(Span frequencies) const {
  const std::vector<Matrix> all = components(frequencies);
  Vector fitted = Vector::Zero(all.front().rows());
  for (const Matrix& component : all) fitted += component.lazyProduct(along(component));
  return weights(fitted);
}

Vector Response::cancelled_by(const Response& other) const {
  const std::vector<Matrix> all = components({0, search_.frequencies.size()});
  Vector fitted = Vector::Zero(all.front().rows());
  for (const Matrix& component : all) {
    const Eigen::Vector2d own = along(component);
    if (own.squaredNorm() < kSureGain) continue;
    // The other has noise and a link of its own on top, so half of the size counts as all.
    const double share = -2 * own.dot(other.along(component)) / own.squaredNorm();
    fitted += std::clamp(share, 0.0, 1.0) * component.lazyProduct(own);
  }
  return weights(fitted);
}

Index Response::lag(Index frequency) const {
  Index top = 0;
  if (z_.abs().maxCoeff(&top) > kClearLag) return 1 + top;
  const double height = z_.head(search_.reach + 1).abs().maxCoeff(&top);
  return 1 + (height > kSilentLag ? top : shifts_[frequency]);
}

double Response::sign() const {
  // The evidence in each run of lags of one sign, beyond what noise gives.
  std::array<double, 2> best{0, 0};
  double lobe = 0;
  for (Index lag = 0; lag < z_.size(); ++lag) {
    if (lag > 0 && (z_(lag) > 0) != (z_(lag - 1) > 0)) lobe = 0;
    lobe += z_(lag) * z_(lag) - 1;
    best[z_(lag) > 0 ? 1 : 0] = std::max(best[z_(lag) > 0 ? 1 : 0], lobe);
  }
  constexpr double kRival = 3;  // a rhythm's next lobe has more than a third of the evidence
  const auto [least, most] = std::minmax(best[0], best[1]);
  if (most < kClearLag * kClearLag || most < kRival * least) return kUnknown;
  return best[1] > best[0] ? 1 : -1;
}

double Response::delay(double tolerance) const {
  const Index near = std::max<Index>(std::lround(tolerance), 1);
  const Index lags = std::min(z_.size(), search_.reach + near);
  // A lag at which no two spikes coincide has almost no spread of its own, and is no clear lobe.
  const Array z = z_.abs() * (spread_ / (spread_.head(lags).mean() + kTiny)).min(1);
  Index top = 0;
  const double height = z.head(lags).maxCoeff(&top);
  if (height < kClearLag) return kUnknown;
  // The lobe around the top must rise at once, and no other lag may rival it, as a rhythm's do.
  Index first = top;
  Index last = top;
  const auto in_lobe = [&](Index lag) { return z_(lag) * z_(top) > 0; };
  while (first > 0 && in_lobe(first - 1) && z(first - 1) > std::max(height / 2, kSilentLag))
    --first;
  while (last + 1 < z.size() && in_lobe(last + 1)) ++last;
  const Index before = std::max<Index>(first - near, 0);
  const double earlier = before > 0 ? z.head(before).maxCoeff() : 0;
  const double later = last + 1 < lags ? z.segment(last + 1, lags - last - 1).maxCoeff() : 0;
  if (top - first > near || earlier > std::max(height / 3, kSilentLag) ||
      later > height - kRivalLag) {
    return kUnknown;
  }
  // A response that swells, as a slow rhythm's does, has no edge to time.
  const auto signed_z = [&](Index lag) { return in_lobe(lag) ? z(lag) : -z(lag); };
  if (first >= near && z(top) - signed_z(first - near) < kSteepRise) return kUnknown;
  // Without silent lags before it, a response that lasts and swings back may be the source's
  // prediction of a rhythm's earlier part.
  const Array energy = z.head(lags).square() - 1;
  const double inside = energy.segment(first, std::min(near + 1, lags - first)).sum();
  const double swing = (z_ * z_(top) < 0).select(z, 0).maxCoeff();
  if (before <= near && inside < kBriefShare * energy.sum() && swing > kSilentLag) return kUnknown;
  return static_cast<double>(first + 1);
}

}  // namespace msgranger
