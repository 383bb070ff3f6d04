#include "core/score/surrogates.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <random>
#include <unsupported/Eigen/FFT>
#include <vector>

#include "core/linalg/dense.h"
#include "core/model/priors.h"

namespace msgranger {
namespace {

using Spectrum = std::vector<std::complex<double>>;

// Only the generator's raw output is used, which is the same on every platform.
std::mt19937_64 batch_generator(std::uint32_t seed, Index first) {
  return std::mt19937_64((std::uint64_t{seed} << 32U) + static_cast<std::uint64_t>(first));
}

// The first multiple of four from `least` on that has no prime factor above five.
Index fast_length(Index least) {
  for (Index length = (least + 3) / 4 * 4;; length += 4) {
    Index rest = length;
    for (const Index prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return length;
  }
}

// An orthonormal basis of cosines under windows that overlap smoothly (Coifman and Meyer). Time is
// cut into stretches, each is folded into its neighbours, and then takes a cosine transform.
class LocalCosines {
 public:
  explicit LocalCosines(Index times)
      : times_(times), stretches_(std::max<Index>(1, (times + kLength / 2) / kLength)) {
    for (const Index extra : {0, 1}) {
      const Index n = times / stretches_ + extra;
      const Vector middles = Vector::LinSpaced(n, 0.5, static_cast<double>(n) - 0.5);
      const double step = kPi / static_cast<double>(n);
      cosines_.emplace_back((step * middles * middles.transpose()).array().cos() *
                            std::sqrt(2 * step / kPi));
    }
  }

  Index stretches() const { return stretches_; }
  Index start(Index stretch) const { return stretch * times_ / stretches_; }
  // Symmetric, and its own inverse.
  const Matrix& transform(Index stretch) const {
    return cosines_[start(stretch + 1) - start(stretch) - times_ / stretches_];
  }

  // Rotates the columns, which are times, about each border. A `direction` of -1 undoes it.
  void fold(Matrix& series, double direction) const {
    const Index reach = times_ / stretches_ / 2;
    for (Index stretch = 1; stretch < stretches_; ++stretch) {
      for (Index i = 0; i < reach; ++i) {
        const double rest = 1 - (static_cast<double>(i) + 0.5) / static_cast<double>(reach);
        const double angle = direction * rest * kPi / 4;
        auto after = series.col(start(stretch) + i);
        auto before = series.col(start(stretch) - 1 - i);
        const double cosine = std::cos(angle);
        const double sine = std::sin(angle);
        for (Index row = 0; row < series.rows(); ++row) {
          const double later = cosine * after(row) + sine * before(row);
          before(row) = cosine * before(row) - sine * after(row);
          after(row) = later;
        }
      }
    }
  }

 private:
  static constexpr Index kLength = 16;
  Index times_;
  Index stretches_;
  std::vector<Matrix> cosines_;  // for the two lengths that a stretch can have
};

// kBatch x `count` random signs; those of surrogate zero are positive.
Matrix random_signs(std::uint32_t seed, Index first, Index count) {
  constexpr Index kBits = 64;  // of one draw
  auto random = batch_generator(seed, first);
  Matrix signs(kBatch, count);
  for (Index at = 0; at < signs.size(); at += kBits) {
    const std::uint64_t bits = random();
    for (Index i = 0; i < kBits; ++i) signs(at + i) = 1 - 2 * static_cast<double>((bits >> i) & 1U);
  }
  if (first == 0) signs.row(0).setOnes();
  return signs;
}

// fill(first, residuals) writes kBatch x nN, of which surrogate zero is the observed residuals.
template <typename Fill>
Scheme surrogates(const Link& link, Index count, Fill fill) {
  return {count, [&link, fill](Index first, Draw& draw) mutable {
            if (first == 0) draw.weights.setZero(kBatch, link.residuals.size());
            fill(first, draw.weights);
            // The nuisance fit took its share from both residuals and regressors, but shrinks the
            // observed scores only once.
            draw.factors.setConstant(1 / (1 - link.nuisance_share));
            if (first == 0) draw.factors(0) = 1;
          }};
}

}  // namespace

Scheme flip_times(const Link& link, Index count, std::uint32_t seed) {
  return surrogates(link, count, [&link, seed](Index first, Matrix& residuals) {
    const Matrix signs = random_signs(seed, first, link.times());
    for (Index at = 0; at < link.residuals.size(); ++at) {
      residuals.col(at) = link.residuals(at) * signs.col(at / link.trials);
    }
  });
}

Scheme permute_trials(const Link& link, const Eigen::MatrixXi& orders) {
  return surrogates(link, orders.rows(), [&link, &orders](Index first, Matrix& residuals) {
    const Index size = std::min(kBatch, orders.rows() - first);
    for (Index at = 0; at < link.residuals.size(); at += link.trials) {
      auto moved = residuals.block(0, at, size, link.trials);
      for (Index j = 0; j < link.trials; ++j) {
        for (Index i = 0; i < size; ++i) {
          moved(i, j) = link.present(at + j) * link.residuals(at + orders(first + i, j));
        }
      }
      if (link.present.segment(at, link.trials).minCoeff() > 0) continue;
      // Residuals that land on a gap are lost, so the others make up their variance.
      const double norm = link.residuals.segment(at, link.trials).norm();
      for (Index i = 0; i < size; ++i) moved.row(i) = norm * moved.row(i).normalized();
    }
  });
}

Scheme randomise_phases(const Link& link, Index count, std::uint32_t seed) {
  const Index times = link.times();
  const Index length = fast_length(times);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<Spectrum> spectra(link.trials);
  for (Index j = 0; j < link.trials; ++j) {
    // Padding and gaps are zeros, over which random phases spread the variance.
    std::vector<double> series(length, 0);
    double present = 0;
    for (Index t = 0; t < times; ++t) present += link.present(t * link.trials + j);
    const double gain = std::sqrt(static_cast<double>(length) / std::max(present, 1.0));
    for (Index t = 0; t < times; ++t) series[t] = gain * link.residuals(t * link.trials + j);
    fft.fwd(spectra[j], series);
  }
  Spectrum turns(256);
  for (std::size_t i = 0; i < turns.size(); ++i) {
    turns[i] = std::polar(1.0, 2 * kPi * static_cast<double>(i) / 256);
  }

  return surrogates(link, count, [=, &link](Index first, Matrix& residuals) mutable {
    auto random = batch_generator(seed, first);
    const std::size_t last = spectra[0].size() - 1;
    Spectrum phases(last + 1);
    Spectrum turned(last + 1);
    std::vector<double> series;
    for (Index i = 0; i < kBatch; ++i) {
      for (std::size_t f = 0; f <= last; ++f) {
        // The lowest and the highest frequency are real, and can only change sign.
        phases[f] = turns[random() & (f == 0 || f == last ? 128U : 255U)];
      }
      for (Index j = 0; j < link.trials; ++j) {
        for (std::size_t f = 0; f <= last; ++f) turned[f] = spectra[j][f] * phases[f];
        fft.inv(series, turned, length);
        for (Index t = 0; t < times; ++t) residuals(i, t * link.trials + j) = series[t];
      }
    }
    if (first == 0) residuals.row(0) = link.residuals;
  });
}

Scheme flip_local_waves(const Link& link, Index count, std::uint32_t seed) {
  const LocalCosines basis(link.times());
  Matrix waves = Matrix::Map(link.residuals.data(), link.trials, link.times());
  basis.fold(waves, 1);
  for (Index stretch = 0; stretch < basis.stretches(); ++stretch) {
    auto own = waves.middleCols(basis.start(stretch), basis.transform(stretch).rows());
    own = product(own, basis.transform(stretch));
  }
  return surrogates(link, count, [=, &link](Index first, Matrix& residuals) {
    const Matrix signs = random_signs(seed, first, link.times());
    Matrix series(kBatch, link.times());
    for (Index j = 0; j < link.trials; ++j) {
      const Matrix flipped = signs * waves.row(j).asDiagonal();
      for (Index stretch = 0; stretch < basis.stretches(); ++stretch) {
        const Matrix& transform = basis.transform(stretch);
        multiply(flipped.middleCols(basis.start(stretch), transform.rows()), transform,
                 series.middleCols(basis.start(stretch), transform.rows()));
      }
      basis.fold(series, -1);
      for (Index t = 0; t < link.times(); ++t) {
        residuals.col(t * link.trials + j) = series.col(t);
      }
    }
    if (first == 0) residuals.row(0) = link.residuals;
  });
}

}  // namespace msgranger
