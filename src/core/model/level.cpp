#include "core/model/level.h"

#include <cmath>

namespace msgranger {
namespace {

// The precision of each time given the earlier ones. The pivots of K + rho I are one more than
// this, but for the last; leaving the one out keeps the digits of a small rho.
Array filtered_precision(Index times, double rho) {
  Array precision(times);
  precision(0) = rho;
  for (Index t = 1; t < times; ++t) precision(t) = rho + precision(t - 1) / (1 + precision(t - 1));
  return precision;
}

}  // namespace

LevelSpread::LevelSpread(Index times, double rho) {
  const auto n = static_cast<double>(times);
  const Array filtered = filtered_precision(times, rho);
  const Array keep = (1 + filtered).square().inverse();
  Array slope(times);
  slope(0) = 1;
  for (Index t = 1; t < times; ++t) slope(t) = 1 + slope(t - 1) * keep(t - 1);

  // The backward filter mirrors the forward one. The constant is an eigenvector, of eigenvalue rho,
  // so the constraint only takes its share away.
  const Array free = (filtered + filtered.reverse() - rho).inverse();
  variance = free - 1 / (n * rho);
  variance_slope = 1 / (n * rho * rho) - free.square() * (slope + slope.reverse() - 1);
  log_determinant =
      (1 + filtered.head(times - 1)).log().sum() + std::log(filtered(times - 1) / (n * rho));
}

Vector roughen(const Vector& level) {
  const Index steps = level.size() - 1;
  const Vector step = level.tail(steps) - level.head(steps);
  Vector result = Vector::Zero(level.size());
  result.tail(steps) += step;
  result.head(steps) -= step;
  return result;
}

Vector smooth_level(Vector values, double rho) {
  const Index last = values.size() - 1;
  const Array filtered = filtered_precision(values.size(), rho);
  const Array inverse = (1 + filtered).inverse();
  for (Index t = 1; t <= last; ++t) values(t) += values(t - 1) * inverse(t - 1);
  values(last) /= filtered(last);
  for (Index t = last - 1; t >= 0; --t) values(t) = (values(t) + values(t + 1)) * inverse(t);
  return values;
}

}  // namespace msgranger
