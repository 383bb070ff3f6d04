#include "core/spectrum/measures.h"

#include <Eigen/LU>
#include <cmath>
#include <utility>

#include "core/linalg/dense.h"
#include "core/spectrum/reduced.h"

namespace msgranger {
namespace {

// The squared modulus of complex values whose real and imaginary parts lie side by side.
Matrix power(const Matrix& values) {
  const Index width = values.cols() / 2;
  return values.leftCols(width).cwiseAbs2() + values.rightCols(width).cwiseAbs2();
}

}  // namespace

// With two channels the transfer function equals the partial directed coherence, which is cheaper.
Measures::Measures(Measure measure, Index channels, Matrix filters, const Array& angles)
    : measure_(measure == Measure::kDtf && channels == 2 ? Measure::kPdc : measure),
      channels_(channels),
      filters_(std::move(filters)),
      fourier_(filters_.cols() + 1, 2 * angles.size()) {
  for (Index lag = 0; lag < fourier_.rows(); ++lag) {
    const Array phases = -static_cast<double>(lag) * angles;
    fourier_.row(lag) << phases.cos().transpose(), phases.sin().transpose();
  }
  response_ = -product(filters_, fourier_.bottomRows(filters_.cols()));
}

std::vector<Matrix> Measures::evaluate(const Matrix& terms, const Matrix& noise,
                                       const std::vector<ChannelPair>& links,
                                       const Poll& poll) const {
  if (measure_ == Measure::kPdc) return partial_coherence(terms, noise, links);
  if (measure_ == Measure::kDtf) return transfer(terms, noise, links, poll);
  if (measure_ == Measure::kGeweke && channels_ == 2) return {bivariate(terms, noise, links[0])};
  return conditional(terms, noise, links, poll);
}

double Measures::finish(double value) const {
  if (measure_ == Measure::kPdc || measure_ == Measure::kDtf) return value;
  return value < 0 ? 0 : std::log1p(value);  // only rounding makes it negative
}

// Draws x 2F: one entry of A(w).
Matrix Measures::polynomial(const Matrix& terms, Index entry, bool diagonal) const {
  Matrix values = product(terms.middleCols(entry * filters_.rows(), filters_.rows()), response_);
  if (diagonal) values.leftCols(width()).array() += 1;
  return values;
}

// Geweke's closed form, as the ratio of the target's caused power to its intrinsic power. The
// determinant of A(w) cancels. Noise that the two channels share counts as the target's own.
Matrix Measures::bivariate(const Matrix& terms, const Matrix& noise, ChannelPair link) const {
  const Matrix cross = polynomial(terms, link.target, false);
  const Matrix own = polynomial(terms, link.source, true);
  const auto variance = [&](Index channel) { return noise.col(3 * channel).array(); };
  const Array slope = noise.col(1).array() / variance(link.target);
  const Array unshared = variance(link.source) / variance(link.target) - slope.square();
  Matrix ratios(terms.rows(), width());
  for (Index f = 0; f < width(); ++f) {
    const auto real = cross.col(f).array();
    const auto imaginary = cross.col(width() + f).array();
    ratios.col(f) = unshared * (real.square() + imaginary.square()) /
                    ((own.col(f).array() - slope * real).square() +
                     (own.col(width() + f).array() - slope * imaginary).square());
  }
  return ratios;
}

// The reduced innovation's flat spectrum over the part of it that is due to the target's own noise,
// less one. In the time domain the divisor is that noise's variance.
std::vector<Matrix> Measures::conditional(const Matrix& terms, const Matrix& noise,
                                          const std::vector<ChannelPair>& links,
                                          const Poll& poll) const {
  const Index d = channels_;
  const Index draws = terms.rows();
  const Index source = links[0].source;
  const bool spectral = measure_ == Measure::kGeweke;
  const auto place = [&](Index channel) {  // ReducedModel wants the source last
    if (channel == source) return d - 1;
    return channel < source ? channel : channel - 1;
  };
  Matrix variances(draws, d - 1);
  std::vector<Matrix> polynomials(spectral ? d : 0, Matrix(draws, fourier_.rows()));
  Matrix taps(filters_.cols(), d);
  Matrix correlation(d, d);
  for (Index draw = 0; draw < draws; ++draw) {
    poll();
    const auto sd = [&](Index channel) { return std::sqrt(noise(draw, channel * (d + 1))); };
    for (Index i = 0; i < d; ++i) {
      const Vector own = terms.row(draw).segment(i * filters_.rows(), filters_.rows());
      taps.col(place(i)) = filters_.transpose().lazyProduct(own) * (sd(source) / sd(i));
      for (Index j = 0; j < d; ++j) {
        correlation(place(i), place(j)) = noise(draw, i * d + j) / (sd(i) * sd(j));
      }
    }
    const ReducedModel reduced(taps, correlation);
    variances.row(draw) = reduced.variances();
    if (!spectral) continue;
    const Matrix spectra = reduced.cross_spectra();
    for (Index i = 0; i < d; ++i) polynomials[i].row(draw) = spectra.col(i);
  }

  const Matrix denominator = spectral ? power(product(polynomials.back(), fourier_)) : Matrix();
  std::vector<Matrix> ratios;
  for (const ChannelPair link : links) {
    Matrix ratio = variances.col(place(link.target)).replicate(1, width());
    if (spectral) {
      const Matrix numerator = power(product(polynomials[place(link.target)], fourier_));
      ratio.array() *= denominator.array() / numerator.array();
    }
    ratios.emplace_back(ratio.array() - 1);
  }
  return ratios;
}

// Squared and generalised: each target's share of the source's column of A(w), in units of noise.
std::vector<Matrix> Measures::partial_coherence(const Matrix& terms, const Matrix& noise,
                                                const std::vector<ChannelPair>& links) const {
  std::vector<Matrix> outflows;
  Matrix total = Matrix::Zero(terms.rows(), width());
  for (Index i = 0; i < channels_; ++i) {
    outflows.push_back(power(polynomial(terms, i, i == links[0].source)));
    outflows.back().array().colwise() /= noise.col(i * (channels_ + 1)).array();
    total += outflows.back();
  }
  std::vector<Matrix> shares;
  shares.reserve(links.size());
  for (const ChannelPair link : links)
    shares.emplace_back(outflows[link.target].cwiseQuotient(total));
  return shares;
}

// Squared and generalised: each source's share of the target's row of A(w)^-1, in units of noise.
std::vector<Matrix> Measures::transfer(const Matrix& terms, const Matrix& noise,
                                       const std::vector<ChannelPair>& links,
                                       const Poll& poll) const {
  const Index d = channels_;
  std::vector<Matrix> shares(links.size(), Matrix(terms.rows(), width()));
  Eigen::MatrixXcd system(d, d);
  Eigen::MatrixXcd inverse(d, d);
  Eigen::PartialPivLU<Eigen::MatrixXcd> factors(d);
  Matrix inflows(d, d);
  Vector totals(d);
  Matrix entries(response_.cols(), d * d);
  for (Index draw = 0; draw < terms.rows(); ++draw) {
    poll();
    const Vector own = terms.row(draw);
    entries = product(response_.transpose(), Matrix::Map(own.data(), filters_.rows(), d * d));
    for (Index f = 0; f < width(); ++f) {
      for (Index i = 0; i < d * d; ++i) {
        system(i / d, i % d) = {entries(f, i), entries(width() + f, i)};
      }
      system.diagonal().array() += 1;
      inverse = factors.compute(system).inverse();
      for (Index j = 0; j < d; ++j) {
        inflows.col(j) = inverse.col(j).cwiseAbs2() * noise(draw, j * (d + 1));
      }
      totals = inflows.rowwise().sum();
      for (std::size_t i = 0; i < links.size(); ++i) {
        shares[i](draw, f) = inflows(links[i].target, links[i].source) / totals(links[i].target);
      }
    }
  }
  return shares;
}

// The powers of the companion matrix vanish if and only if it is stable, and one of norm below one
// proves it. A few squarings cost far less than the eigenvalues.
bool Measures::is_stable(const Vector& terms) const {
  const Index d = channels_;
  const Index size = d * filters_.cols();
  const Matrix taps =
      product(filters_.transpose(), Matrix::Map(terms.data(), filters_.rows(), d * d));
  Matrix companion = Matrix::Zero(size, size);
  for (Index column = 0; column < size; ++column) {
    for (Index i = 0; i < d; ++i) companion(i, column) = taps(column / d, i * d + column % d);
  }
  companion.bottomLeftCorner(size - d, size - d).setIdentity();
  constexpr int kSquarings = 30;  // enough for a root 1e-7 from the circle
  constexpr double kExploded = 1e100;
  for (int i = 0; i < kSquarings && companion.norm() >= 1 && companion.norm() < kExploded; ++i) {
    companion = product(companion, companion);
  }
  return companion.norm() < 1;
}

}  // namespace msgranger
