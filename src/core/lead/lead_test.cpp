#include "core/lead/lead_test.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/dense.h"

namespace msgranger {
namespace {

constexpr double kTiny = std::numeric_limits<double>::min();  // keeps 0 / 0 at zero
constexpr double kNarrowHandicap = 0.5;

// Joins each `pieces` blocks into one, but keeps them in rows of their own.
Matrix deal(const Matrix& sums, Index width, Index pieces) {
  const Index rows = sums.rows();
  const Index count = sums.cols() / width;
  Matrix dealt = Matrix::Zero(3 * pieces * rows, width * Blocks{count, pieces}.count());
  for (Index i = 0; i < count; ++i) {
    dealt.block(i % (3 * pieces) * rows, i / pieces * width, rows, width) =
        sums.middleCols(i * width, width);
  }
  return dealt;
}

// The smoothed parts of the time scale that lies `depth` above, with a row for each sign.
LeadParts flipped_rows(const LeadParts& parts, Index depth) {
  if (depth == 0) return parts.smoothed();
  const Index pieces = std::lround(std::pow(3, depth));
  const Index width = parts.width;
  const LeadParts dealt{width, deal(parts.odd, width, pieces), deal(parts.even, width, pieces),
                        deal(parts.counts, 1, pieces)};
  return dealt.smoothed();
}

// The blocks of one time scale, and the runs of them that are worth flipping.
struct Stretches {
  Blocks blocks;
  std::vector<Span> runs;
};

// Follows every flip of the rows of `sums` through the blocks, and enters it into `resampled`.
// statistic(block, squares) takes a batch's sums of squares over the block's `width` columns.
template <typename Statistic>
void scan_flips(const Matrix& sums, Index width, const Stretches& stretches, const Flips& flips,
                Statistic statistic, Index scale, Index scheme, ResampledTest& resampled) {
  constexpr Index kChunk = 32;  // the blocks of one product, which then stays in the cache
  Matrix flipped = Matrix::Zero(kBatch, std::min(kChunk * width, sums.cols()));
  Batch factors = Batch::Zero();
  for (Index first = 0; first < flips.signs.rows(); first += kBatch) {
    const Index size = std::min(kBatch, flips.signs.rows() - first);
    factors.head(size) = flips.factors.segment(first, size);
    BlockScan scan(stretches.blocks, resampled.thresholds(0));
    for (const Span& run : stretches.runs) {
      scan.skip_to(run.start);
      for (Index i = 0; i < run.size; ++i) {
        const Index column = i % kChunk * width;
        if (column == 0) {
          const Index count = std::min(kChunk, run.size - i) * width;
          multiply(flips.signs.middleRows(first, size),
                   sums.middleCols((run.start + i) * width, count),
                   flipped.topLeftCorner(size, count));
        }
        Batch squares = Batch::Map(&flipped(0, column)).square();
        for (Index k = 1; k < width; ++k) squares += Batch::Map(&flipped(0, column + k)).square();
        scan.step(statistic(run.start + i, squares * factors));
      }
    }
    scan.skip_to(stretches.blocks.count());
    scan.record(first, scale, scheme, resampled);
  }
}

// The runs of blocks in which statistics of at most `bound` could form a cluster of `least` mass.
std::vector<Span> promising_runs(const Array& bound, const Blocks& blocks, double threshold,
                                 double least) {
  std::vector<Span> runs;
  for (Index block = 0; block < bound.size(); ++block) {
    const Index start = block;
    double mass = 0;
    for (; block < bound.size() && bound(block) > threshold; ++block) {
      mass += (bound(block) - threshold) * static_cast<double>(blocks.span(block).size);
    }
    if (block > start && mass >= least) runs.push_back({start, block - start});
  }
  return runs;
}

ResampledTest empty_test(const LeadBand& band, double threshold, const Flips& flips,
                         std::size_t schemes) {
  const Index scales = band.scale_count();
  return {Matrix::Zero(band.scales.front().count(), scales), Array::Constant(1, threshold),
          std::vector<Matrix>(schemes, Matrix::Zero(flips.signs.rows(), scales))};
}

// The product of the parts is only as sure as the weaker of them. So the statistic of a flip of one
// part is capped by the evidence in the other, which the flip leaves as it is. Then places at which
// the other part is mere noise add little to the null distribution, and most need no flips at all.
void flip_parts(const LeadParts& rows, const Blocks& blocks, const Tail& tail, const Flips& flips,
                Index scale, ResampledTest& resampled) {
  // No flip's largest score is lower: the coarsest scale gives that much without any cluster.
  constexpr double kLeastScore = -kNarrowHandicap;
  const Index width = rows.width;
  const Array noise = term_variance(rows.odd, width) * term_variance(rows.even, width);
  const double others = static_cast<double>(width - 1);
  Vector least = Vector::Constant(blocks.times, std::numeric_limits<double>::infinity());
  for (const Index scheme : {0, 1}) {
    Matrix products = scheme == 0 ? row_products(rows.odd, rows.even, width)
                                  : row_products(rows.even, rows.odd, width);
    const Array squares = products.colwise().squaredNorm();
    const Array evidence = squares / (noise + kTiny);
    products.array().rowwise() /= (squares.sqrt() + kTiny).transpose();
    const auto capped = [&](Index block, const Batch& own) -> Batch {
      return own * (evidence(block) / (own + others + kTiny)).min(1);
    };
    const Stretches stretches{blocks, promising_runs(evidence, blocks, resampled.thresholds(0),
                                                     tail.origin + kLeastScore * tail.unit)};
    scan_flips(products, 1, stretches, flips, capped, scale, scheme, resampled);
    least = least.cwiseMin(resampled.observed.col(scale));
  }
  resampled.observed.col(scale) = least;
}

// The tails are set in advance: estimated ones would undo the cap, and give every place the same
// share of the error. The narrow bands are many, and would otherwise take nearly all of it.
Tail expected_tail(const LeadBand& band, const Blocks& blocks) {
  const double unit = 4.5 * static_cast<double>(blocks.size);
  const double handicap = band.is_narrow() ? kNarrowHandicap : 0;
  return {unit * (std::log(static_cast<double>(blocks.count()) / 3) + handicap), unit};
}

BandTest flip_band(LeadParts parts, const LeadBand& band, double threshold,
                   const LeadFlips& scheme) {
  remove_baseline(parts);
  BandTest test{empty_test(band, threshold, scheme.flips, 2), {}, {}};
  test.net = Matrix::Zero(test.resampled.observed.rows(), test.resampled.observed.cols());
  for (Index scale = 0; scale < test.net.cols(); ++scale) {
    const Blocks blocks = band.in_finest(scale);
    test.tails.push_back(expected_tail(band, blocks));
    if (scale < scheme.depth) continue;
    const LeadParts rows = flipped_rows(parts, scheme.depth);
    test.net.col(scale) = spread_blocks(net_lead(rows), blocks);
    if (scale == scheme.depth) test.net.leftCols(scale).colwise() = test.net.col(scale).eval();
    if (band.tested)
      flip_parts(rows, blocks, test.tails.back(), scheme.flips, scale, test.resampled);
    parts = parts.pooled();
  }
  return test;
}

ResampledTest flip_odd_part(LeadParts parts, const LeadBand& band, const LeadFlips& scheme) {
  // A chi-squared variable passes this threshold about one time in seven.
  const auto df = static_cast<double>(parts.width);
  ResampledTest resampled = empty_test(band, df + std::sqrt(2 * df), scheme.flips, 1);
  for (Index scale = scheme.depth; scale < resampled.observed.cols(); ++scale) {
    // The finest scale would be two thirds of the work, and add little.
    if (scale > 0 || resampled.observed.cols() == 1) {
      const Matrix odd = flipped_rows(parts, scheme.depth).odd;
      const Array precision = (term_variance(odd, parts.width) + kTiny).inverse();
      const auto wald = [&](Index block, const Batch& own) -> Batch {
        return own * precision(block);
      };
      const Stretches all{band.in_finest(scale), {{0, precision.size()}}};
      scan_flips(odd, parts.width, all, scheme.flips, wald, scale, 0, resampled);
    }
    parts = parts.pooled();
  }
  return resampled;
}

}  // namespace

std::vector<BandTest> test_lead(const WhitePair& pair, const std::vector<LeadBand>& bands,
                                double threshold, const LeadFlips& scheme, const Poll& poll) {
  std::vector<BandTest> tests;
  tests.reserve(bands.size());
  for (const LeadBand& band : bands) {
    poll();
    tests.push_back(flip_band(lead_parts(pair, band), band, threshold, scheme));
  }
  return tests;
}

Vector test_lag(const WhitePair& pair, const std::vector<LeadBand>& bands, const LeadFlips& scheme,
                const Poll& poll) {
  std::vector<ResampledTest> tests;
  for (const LeadBand& band : bands) {
    poll();
    if (band.tested) tests.push_back(flip_odd_part(lead_parts(pair, band), band, scheme));
  }
  return score_frequencies(tests).null_scores.front();
}

}  // namespace msgranger
