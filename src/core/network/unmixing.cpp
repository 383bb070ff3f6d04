#include "core/network/unmixing.h"

#include <array>
#include <cmath>
#include <vector>

#include "core/linalg/dense.h"

namespace msgranger {

namespace {

constexpr double kQuarterTurn = 1.5707963267948966;
// Observations that are multiplied at once, so that they stay in the cache.
constexpr Index kChunk = 256;
// The first sweeps try this many angles for each pair, since the cost has several minima.
constexpr int kAngles = 16;
constexpr int kWideSweeps = 3;
constexpr int kMostSweeps = 60;
// A sweep that gains less than this for each source moves none by a tenth of its error.
constexpr double kLeastGain = 0.005;
// The joint diagonalisation is only a start, so it may stop at this angle.
constexpr double kRoughAngle = 0.01;
// Sources that end further from the start than this, in their mean cosine, have shown that they do
// not lie near it. They keep only this share of the pull, which would otherwise bend them.
constexpr double kNearCosine = 0.9;
constexpr double kLoosePull = 0.25;

// Coefficient matrices in the coordinates of a rotation that is built up pair by pair.
class Rotated {
 public:
  Rotated(const MatrixView& coefficients, double pull)
      : d_(coefficients.rows()),
        lags_(coefficients.cols() / d_),
        pull_(pull),
        links_(lags_, d_ * d_),
        rotation_(Matrix::Identity(d_, d_)) {
    for (Index lag = 0; lag < lags_; ++lag) {
      for (Index to = 0; to < d_; ++to) {
        for (Index from = 0; from < d_; ++from) {
          links_(lag, to * d_ + from) = coefficients(to, lag * d_ + from);
        }
      }
    }
  }

  Index size() const { return d_; }
  double pull() const { return pull_; }
  void set_pull(double pull) { pull_ = pull; }
  const Matrix& rotation() const { return rotation_; }
  Matrix::ConstColXpr link(Index to, Index from) const { return links_.col(to * d_ + from); }

  double cost() const {
    double sum = -pull_ * rotation_.diagonal().cwiseAbs().sum();
    for (Index to = 0; to < d_; ++to) {
      for (Index from = 0; from < d_; ++from) {
        if (to != from) sum += std::log1p(link(to, from).squaredNorm());
      }
    }
    return sum;
  }

  // Source i becomes cos * i + sin * j, and source j becomes cos * j - sin * i.
  void turn(Index i, Index j, double angle) {
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    const auto mix = [c, s](Matrix& values, Index one, Index other) {
      for (Index row = 0; row < values.rows(); ++row) {
        const double first = values(row, one);
        values(row, one) = c * first + s * values(row, other);
        values(row, other) = c * values(row, other) - s * first;
      }
    };
    for (Index m = 0; m < d_; ++m) mix(links_, i * d_ + m, j * d_ + m);
    for (Index m = 0; m < d_; ++m) mix(links_, m * d_ + i, m * d_ + j);
    mix(rotation_, i, j);
  }

 private:
  Index d_;
  Index lags_;
  double pull_;
  Matrix links_;  // a column for each link
  Matrix rotation_;
};

// The cost as a function of the angle between two sources, up to a constant.
class PairCost {
 public:
  PairCost(const Rotated& state, Index i, Index j)
      : even_(2 * (state.size() - 2)),
        odd_(even_.size()),
        mean_(0.5 * (state.link(i, j) + state.link(j, i))),
        skew_(0.5 * (state.link(i, j) - state.link(j, i))),
        gap_(0.5 * (state.link(j, j) - state.link(i, i))) {
    // The links of i and j with a third source have the sizes a + u and a - u, where u is a wave
    // in twice the angle. So together they cost log(1 - (u / a)^2).
    Index at = 0;
    const auto add = [&](const auto& one, const auto& other) {
      const double first = one.squaredNorm();
      const double second = other.squaredNorm();
      const double level = 1 + 0.5 * (first + second);
      even_[at] = 0.5 * (first - second) / level;
      odd_[at++] = one.dot(other) / level;
    };
    for (Index m = 0; m < state.size(); ++m) {
      if (m == i || m == j) continue;
      add(state.link(i, m), state.link(j, m));
      add(state.link(m, i), state.link(m, j));
    }
    const Matrix& r = state.rotation();
    corner_ = {r(i, i), r(i, j), r(j, j), r(j, i)};
    for (double& value : corner_) value *= state.pull();
  }

  double operator()(double angle) const {
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    const double c2 = c * c - s * s;
    const double s2 = 2 * c * s;
    double sum = std::log1p((c2 * mean_ + s2 * gap_ + skew_).squaredNorm()) +
                 std::log1p((c2 * mean_ + s2 * gap_ - skew_).squaredNorm());
    // One logarithm serves as many factors as cannot underflow.
    constexpr Index kFactors = 16;
    for (Index at = 0; at < even_.size(); at += kFactors) {
      const Index count = std::min(kFactors, even_.size() - at);
      const auto wave = c2 * even_.segment(at, count) + s2 * odd_.segment(at, count);
      sum += std::log((1 - wave.square()).max(1e-16).prod());
    }
    return sum - std::abs(c * corner_[0] + s * corner_[1]) -
           std::abs(c * corner_[2] - s * corner_[3]);
  }

 private:
  Array even_;
  Array odd_;
  Vector mean_;
  Vector skew_;
  Vector gap_;
  std::array<double, 4> corner_{};
};

// Goes downhill from an angle, by Newton's steps where they help.
double refine(const PairCost& cost, double angle, int steps) {
  constexpr double kProbe = 1e-4;
  constexpr double kLongestStep = kQuarterTurn / kAngles;
  double here = cost(angle);
  for (int taken = 0; taken < steps; ++taken) {
    const double after = cost(angle + kProbe);
    const double before = cost(angle - kProbe);
    const double curvature = std::max((after + before - 2 * here) / (kProbe * kProbe), 1e-9);
    double step =
        std::clamp((before - after) / (2 * kProbe * curvature), -kLongestStep, kLongestStep);
    double there = here;
    for (; std::abs(step) > kProbe; step /= 2) {
      there = cost(angle + step);
      if (there < here) break;
    }
    if (!(there < here)) break;
    angle += step;
    here = there;
  }
  return angle;
}

double best_angle(const PairCost& cost, bool wide) {
  if (!wide) return refine(cost, 0, 1);
  double best = 0;
  double least = cost(0);
  for (int k = 1 - kAngles / 2; k <= kAngles / 2; ++k) {
    const double angle = 2 * kQuarterTurn * k / kAngles;
    const double value = cost(angle);
    if (value < least) {
      least = value;
      best = angle;
    }
  }
  return refine(cost, best, 4);
}

// Turns each pair by the angle that `choose` gives, and returns the largest.
template <typename Choose>
double sweep(Rotated& state, const Poll& poll, const Choose& choose) {
  double largest = 0;
  for (Index i = 0; i < state.size(); ++i) {
    poll();
    for (Index j = i + 1; j < state.size(); ++j) {
      const double angle = choose(i, j);
      if (angle != 0) state.turn(i, j, angle);
      largest = std::max(largest, std::abs(angle));
    }
  }
  return largest;
}

// Jacobi's method on the symmetric parts (Cardoso and Souloumiac 1996). It parts sources by their
// own dynamics, and has few false minima.
void diagonalise(Rotated& state, const Poll& poll) {
  const auto choose = [&state](Index i, Index j) {
    const Vector gap = state.link(i, i) - state.link(j, j);
    const Vector off = state.link(i, j) + state.link(j, i);
    return 0.25 * std::atan2(2 * gap.dot(off), gap.squaredNorm() - off.squaredNorm());
  };
  for (int done = 0; done < kMostSweeps; ++done) {
    if (sweep(state, poll, choose) < kRoughAngle) break;
  }
}

void descend(Rotated& state, const Poll& poll) {
  double before = state.cost();
  int wide_left = kWideSweeps;
  for (int done = 0; done < kMostSweeps; ++done) {
    const bool wide = wide_left-- > 0;
    sweep(state, poll, [&](Index i, Index j) { return best_angle(PairCost(state, i, j), wide); });
    const double after = state.cost();
    if (before - after < kLeastGain * static_cast<double>(state.size())) {
      if (wide) break;
      wide_left = 1;  // only a wide sweep can show that nothing is left to gain
    }
    before = after;
  }
}

}  // namespace

Matrix lag_products(const MatrixView& values, Index trials, Index lags, const Array& weights,
                    const Poll& poll) {
  const Index d = values.cols();
  const Index size = (lags + 1) * d;
  std::vector<Index> rows;
  for (Index row = lags * trials; row < values.rows(); ++row) {
    if (weights[row] > 0) rows.push_back(row);
  }
  const Matrix samples = values.transpose();
  const auto total = static_cast<Index>(rows.size());
  Matrix sums = Matrix::Zero(size, size);
  Matrix chunk(size, kChunk);
  Matrix part(size, d);
  for (Index first = 0; first < total; first += kChunk) {
    poll();
    const Index count = std::min(kChunk, total - first);
    for (Index k = 0; k < count; ++k) {
      const Index row = rows[first + k];
      const double root = std::sqrt(weights[row]);
      for (Index lag = 0; lag <= lags; ++lag) {
        chunk.col(k).segment(lag * d, d) = root * samples.col(row - lag * trials);
      }
    }
    for (Index at = 0; at < size; at += d) {
      multiply_transposed(chunk.block(at, 0, size - at, count), chunk.block(at, 0, d, count),
                          part.topRows(size - at));
      sums.block(at, at, size - at, d) += part.topRows(size - at);
    }
  }
  return sums.selfadjointView<Eigen::Lower>();
}

Matrix sparsest_rotation(const MatrixView& coefficients, double pull, const Poll& poll) {
  Rotated near(coefficients, pull);
  Rotated far = near;
  descend(near, poll);
  diagonalise(far, poll);
  descend(far, poll);
  Rotated& best = far.cost() < near.cost() ? far : near;
  if (best.rotation().diagonal().cwiseAbs().mean() < kNearCosine) {
    best.set_pull(kLoosePull * pull);
    descend(best, poll);
  }
  Matrix rotation = best.rotation();
  for (Index i = 0; i < rotation.cols(); ++i) {
    if (rotation(i, i) < 0) rotation.col(i) *= -1;
  }
  return rotation;
}

}  // namespace msgranger
