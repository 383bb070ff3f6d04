#include "core/score/parts.h"

#include <algorithm>

#include "core/link/band_pass.h"

namespace msgranger {
namespace {

// Few bins suit a short delay. Three times as many also catch a longer one, and both flanks of a
// rhythm's lead at once.
constexpr Index kBins = 6;

// The sums of `target` times the band's terms of the past of `source`.
Matrix band_scores(const WhitePair& pair, const Vector& source, const Vector& target,
                   const LeadBand& band) {
  const Blocks& blocks = band.scales.front();
  if (band.is_narrow()) {
    return block_scores(target, BandPass(band.frequency).terms(source, pair.trials), 0, blocks,
                        pair.units);
  }
  const Lagged past(bin_sums(source, pair.trials, band.bin), pair.trials, band.bin * pair.trials,
                    band.width);
  return block_scores(target, past, blocks, pair.units);
}

// The same values, in columns of another length.
Eigen::Map<const Matrix> with_rows(const Matrix& values, Index rows) {
  return {values.data(), rows, values.size() / rows};
}

}  // namespace

std::vector<LeadBand> lead_bands(const Array& frequencies, const std::vector<int>& tested,
                                 Index times) {
  std::vector<LeadBand> bands;
  bands.reserve(tested.size());
  for (const int i : tested) {
    bands.push_back({i, frequencies(i), 0, 2, time_scales(frequencies(i), times)});
  }
  if (static_cast<Index>(tested.size()) < frequencies.size()) return bands;
  // The bins reach back by up to three quarters of the slowest cycle, and the finest blocks are as
  // long as they reach.
  for (Index bin = 1; bin == 1 || static_cast<double>(kBins * bin) * frequencies(0) <= 0.75;
       bin *= 3) {
    for (const Index width : {kBins, 3 * kBins}) {
      if (width > kBins && 2 * width * bin >= times) continue;
      bands.push_back({static_cast<Index>(bands.size()), 0, bin, width,
                       time_scales(2 / static_cast<double>(3 * width * bin), times)});
    }
  }
  return bands;
}

LeadParts LeadParts::pooled() const {
  return {width, pool_blocks(odd, width), pool_blocks(even, width), pool_blocks(counts, 1)};
}

LeadParts LeadParts::smoothed() const {
  return {width, smooth_blocks(odd, width, kSide), smooth_blocks(even, width, kSide),
          smooth_blocks(counts, 1, kSide)};
}

LeadParts lead_parts(const WhitePair& pair, const LeadBand& band) {
  const Matrix forward = band_scores(pair, pair.x, pair.y, band);
  const Matrix backward = band_scores(pair, pair.y, pair.x, band);
  return {band.width, forward - backward, forward + backward,
          block_scores(pair.present, pair.present, 0, band.scales.front(), pair.units)};
}

Array net_lead(const LeadParts& smoothed) {
  const auto across_rows = [](const Matrix& part, const Matrix& other, Index width) {
    Array sums = Array::Zero(part.cols() / width);
    for (Index i = 0; i < part.cols(); ++i) {
      sums(i / width) += part.col(i).sum() * other.col(i).sum() - part.col(i).dot(other.col(i));
    }
    return sums;
  };
  const Array products = across_rows(smoothed.odd, smoothed.even, smoothed.width);
  const Array pairs = across_rows(smoothed.counts, smoothed.counts, 1);
  return (pairs > 0).select(products / pairs, 0);
}

Matrix row_products(const Matrix& part, const Matrix& other, Index width) {
  Matrix products = Matrix::Zero(part.rows(), part.cols() / width);
  for (Index column = 0; column < part.cols(); ++column) {
    const auto values = other.col(column).array();
    products.col(column / width).array() += part.col(column).array() * (values.sum() - values);
  }
  return products;
}

Array term_variance(const Matrix& part, Index width) {
  return with_rows(part, part.rows() * width).colwise().squaredNorm() / static_cast<double>(width);
}

}  // namespace msgranger
