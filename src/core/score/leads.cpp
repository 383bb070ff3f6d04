#include "core/score/leads.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/dispatch.h"

namespace msgranger {
namespace {

constexpr double kTiny = std::numeric_limits<double>::min();  // keeps 0 / 0 at zero
// Off the narrow bands' scores. They are many, and would otherwise take nearly all of the error.
constexpr double kNarrowHandicap = 0.5;
constexpr Index kChunk = 32;  // the blocks of one product, which then stays in the cache

// The smoothed parts of the time scale that lies `depth` above, with a row for each sign.
LeadParts flipped_rows(const LeadParts& parts, Index depth) {
  if (depth == 0) return parts.smoothed();
  const Index joined = std::lround(std::pow(3, depth));
  const auto deal = [joined](const Matrix& sums, Index width) {
    return deal_blocks(sums, width, 3 * joined, joined);
  };
  const Index width = parts.width;
  return LeadParts{width, deal(parts.odd, width), deal(parts.even, width), deal(parts.counts, 1)}
      .smoothed();
}

// The tail of a test without a cap. The cap makes most tails far shorter, and judged by those, a
// place at which it allows almost nothing would get as large a share of the error as any other.
Tail expected_tail(const LeadBand& band, const Blocks& blocks) {
  constexpr double kMeanExcess = 4.5;  // for each time of a block, in null simulations
  const double unit = kMeanExcess * static_cast<double>(blocks.size);
  const double handicap = band.is_narrow() ? kNarrowHandicap : 0;
  return {unit * (std::log(static_cast<double>(blocks.count()) / 3) + handicap), unit};
}

}  // namespace

LeadScore::LeadScore(const WhitePair& pair, const std::vector<LeadBand>& bands, double threshold,
                     Index depth, const Poll& poll) {
  sums_only_ = true;
  for (const LeadBand& band : bands) {
    poll();
    LeadParts parts = lead_parts(pair, band);
    for (Index scale = depth; scale < band.scale_count(); ++scale, parts = parts.pooled()) {
      const Blocks& blocks = band.scales[scale];
      const LeadParts rows = flipped_rows(parts, depth);
      tests_.push_back(
          {band.number, scale, blocks, threshold, expected_tail(band, blocks), net_lead(rows)});
      add_runs(rows);
    }
  }
}

// The product of the parts is only as sure as the weaker of them. So the statistic of a flip of one
// part is capped by the evidence in the other, which the flip leaves as it is. Then places at which
// the other part is mere noise add little to the null distribution, and most need no flips at all.
void LeadScore::add_runs(const LeadParts& rows) {
  const Test& test = tests_.back();
  // No flip's largest score is lower: the coarsest scale gives that much without any cluster.
  const double least = test.least->origin - kNarrowHandicap * test.least->unit;
  const Index width = rows.width;
  const Array noise = term_variance(rows.odd, width) * term_variance(rows.even, width);
  for (const std::size_t scheme : {0, 1}) {
    const Matrix products = scheme == 0 ? row_products(rows.odd, rows.even, width)
                                        : row_products(rows.even, rows.odd, width);
    const Array squares = products.colwise().squaredNorm();
    const Vector to_unit = (squares.sqrt() + kTiny).inverse();
    const Array cap = squares / (noise + kTiny);
    for (Index block = 0; block < cap.size(); ++block) {
      const Index start = block;
      double mass = 0;
      for (; block < cap.size() && cap(block) > test.threshold; ++block) {
        mass += (cap(block) - test.threshold) * static_cast<double>(test.blocks.span(block).size);
      }
      for (Index first = start; mass >= least && first < block; first += kChunk) {
        const Index size = std::min(kChunk, block - first);
        runs_[scheme].push_back(
            {static_cast<Index>(tests_.size()) - 1, first,
             products.middleCols(first, size) * to_unit.segment(first, size).asDiagonal(),
             cap.segment(first, size), static_cast<double>(width - 1)});
      }
    }
  }
}

void LeadScore::evaluate(const Draw& draw, Scanner& scanner) {
  Matrix statistics(kBatch, kChunk);
  for (const Run& run : runs_[draw.scheme]) {
    draw.sum(run.products, statistics.leftCols(run.cap.size()));
    kernels().cap({kBatch, run.cap.size(), draw.factors.data(), run.cap.data(), run.other_terms,
                   statistics.data()});
    scanner.scan(run.test, run.first, run.cap.size(), statistics.data());
  }
}

LagScore::LagScore(const WhitePair& pair, const std::vector<LeadBand>& bands, Index depth,
                   const Poll& poll) {
  for (const LeadBand& band : bands) {
    poll();
    LeadParts parts = lead_parts(pair, band);
    // A chi-squared variable passes this threshold about one time in seven.
    const auto df = static_cast<double>(parts.width);
    for (Index scale = depth; scale < band.scale_count(); ++scale, parts = parts.pooled()) {
      // The finest scale would be two thirds of the work, and add little.
      if (scale == 0 && band.scale_count() > 1) continue;
      tests_.push_back({band.number, scale, band.scales[scale], df + std::sqrt(2 * df)});
      const Matrix& odd = odd_.emplace_back(flipped_rows(parts, depth).odd);
      precisions_.emplace_back((term_variance(odd, parts.width) + kTiny).inverse());
    }
  }
}

void LagScore::evaluate(const Draw& draw, Scanner& scanner) {
  for (std::size_t test = 0; test < odd_.size(); ++test) {
    const Index blocks = precisions_[test].size();
    const Matrix sums = draw.sums(odd_[test]);
    Matrix statistics(kBatch, blocks);
    kernels_for(kBatch).square({kBatch, sums.cols() / blocks, blocks, sums.data(),
                                draw.factors.data(), precisions_[test].data(), 0, 0,
                                statistics.data(), false, nullptr});
    scanner.scan(static_cast<Index>(test), 0, blocks, statistics.data());
  }
}

}  // namespace msgranger
