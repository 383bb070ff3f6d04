#include "core/model/missing_information.h"

namespace msgranger {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

// Three sums over t of now phi_t^2 + cross phi_t phi_t+1 + next phi_t+1^2. Given phi_t+1, phi_t is
// a multiple of it plus independent noise, so each time adds its own share to their covariance.
struct Scores {
  Vector3d now;
  Vector3d cross;
  Vector3d next;
  // The sums so far, given x = phi_t - E[phi_t], have the mean square x^2 + linear x + a constant.
  Vector3d square = Vector3d::Zero();
  Vector3d linear = Vector3d::Zero();
  Matrix3d covariance = Matrix3d::Zero();

  void advance(const PathPosterior& path, Index i, Index t) {
    const double mean = path.mean(i, t), next_mean = path.mean(i, t + 1);
    const double gain = path.lag_covariance(i, t) / path.variance(i, t + 1);
    const double noise = path.variance(i, t) - gain * path.lag_covariance(i, t);
    square += now;
    linear += 2 * mean * now + next_mean * cross;
    add(noise);
    const Vector3d mixed = 2 * gain * square + cross;
    covariance.noalias() += (noise * path.variance(i, t + 1) * mixed) * mixed.transpose();
    square = gain * (gain * square + cross) + next;
    linear = gain * linear + mean * cross + 2 * next_mean * next;
  }

  // The covariance of square e^2 + linear e, for a centred normal e.
  void add(double variance) {
    covariance.noalias() += (2 * variance * variance * square) * square.transpose();
    covariance.noalias() += (variance * linear) * linear.transpose();
  }
};

}  // namespace

std::vector<Matrix3d> missing_information(const PathPosterior& path, const Array& taus,
                                          const Array& mean, const Array& variance) {
  const Index k = path.mean.rows(), last = path.mean.cols() - 1;
  std::vector<Scores> scores;
  for (Index i = 0; i < k; ++i) {
    const double tau = taus(i), a = mean(i), v = variance(i);
    scores.push_back({-tau * Vector3d(a, v / 2, (a * a + v) / 2), tau * Vector3d(1, 0, a),
                      Vector3d(0, 0, -tau / 2)});
  }
  for (Index t = 0; t < last; ++t) {
    for (Index i = 0; i < k; ++i) scores[i].advance(path, i, t);
  }
  std::vector<Matrix3d> covariances;
  for (Index i = 0; i < k; ++i) {
    scores[i].add(path.variance(i, last));
    covariances.push_back(scores[i].covariance);
  }
  return covariances;
}

}  // namespace msgranger
