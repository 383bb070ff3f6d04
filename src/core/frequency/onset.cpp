#include "core/frequency/onset.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/frequency/intervals.h"

namespace msgranger {
namespace {

// Rows x blocks: the largest statistic of three smoothers that forget the past at different rates.
// `sums` is rows x (2 blocks), and a cycle has `cycle` blocks.
Eigen::ArrayXXd causal_statistics(const Matrix& sums, const Array& variances, double cycle) {
  Eigen::ArrayXXd statistics = Eigen::ArrayXXd::Zero(sums.rows(), variances.size());
  for (const double cycles : {0.5, 3.0, 18.0}) {
    const double kept = std::exp(-1 / (cycles * cycle));
    Eigen::ArrayXXd state = Eigen::ArrayXXd::Zero(sums.rows(), 2);
    double variance = 0;
    for (Index block = 0; block < variances.size(); ++block) {
      state = kept * state + sums.middleCols(2 * block, 2).array();
      variance = kept * kept * variance + variances(block);
      if (!(variances(block) > 0)) continue;
      statistics.col(block) =
          statistics.col(block).max((state.col(0).square() + state.col(1).square()) / variance);
    }
  }
  return statistics;
}

// Where the search for an effect's onset begins: halfway from the end of the effect before it.
Index earliest(const Effect& effect, const std::vector<Effect>& effects) {
  Index time = 0;
  for (const Effect& other : effects) {
    if (end_of(other.times) <= effect.times.start) {
      time = std::max(time, (end_of(other.times) + effect.times.start) / 2);
    }
  }
  return time;
}

}  // namespace

Array onset_bounds(const Innovations& innovations, const Search& search,
                   const std::vector<Effect>& effects, const Resamples& resamples, double level,
                   const Poll& poll) {
  // Resamples that still held the effects would put the critical value far too high.
  Link null = innovations.link;
  null.residuals = residuals_without(innovations.link, effects, nullptr);
  const BlockResampler resampler(null, resamples);
  Link own = innovations.link;
  Array bounds(effects.size());
  for (Index i = 0; i < bounds.size(); ++i) {
    const Effect& effect = effects[i];
    const double frequency = search.frequencies(effect.frequency);
    const Blocks blocks{null.times(), std::max<Index>(std::lround(0.125 / frequency), 1)};
    const Index first = earliest(effect, effects) / blocks.size;
    const Index count = (end_of(effect.times) - 1) / blocks.size + 1 - first;
    Matrix terms = innovations.terms(search.frequencies.segment(effect.frequency, 1));
    remove_nuisance_fit(innovations, terms);
    const Array variances =
        sum_blocks(resampler.totals(terms, effect.shift), blocks).row(2).segment(first, count);
    const auto statistics = [&](const Matrix& sums) {
      return causal_statistics(sums.middleCols(2 * first, 2 * count), variances,
                               1 / frequency / static_cast<double>(blocks.size));
    };

    const std::vector<Index> counts = resampler.counts();
    std::vector<std::vector<double>> largest(counts.size());
    resampler.run({{terms, effect.shift, blocks}}, poll, [&](const BlockResampler::Draw& draw) {
      const Batch maxima = statistics(draw.sums(0)).rowwise().maxCoeff() * draw.factors;
      const Index size = std::min(kBatch, counts[draw.scheme] - draw.first);
      std::copy_n(maxima.data(), size, std::back_inserter(largest[draw.scheme]));
    });
    double critical = 0;
    for (std::vector<double>& maxima : largest) {
      std::sort(maxima.rbegin(), maxima.rend());
      const double above = std::floor(level * static_cast<double>(maxima.size()));
      critical = std::max(critical, maxima[static_cast<std::size_t>(std::max(above - 1, 0.0))]);
    }

    own.residuals = residuals_without(innovations.link, effects, &effect);
    const Matrix scores = block_scores(own.residuals, terms, effect.shift, blocks, {});
    const Array observed = statistics(scores.colwise().sum()).row(0);
    Index block = 0;
    while (block < count && observed(block) <= critical) ++block;
    const Index passed = end_of(blocks.span(first + block)) - 1;
    bounds(i) = block < count ? static_cast<double>(std::max(passed, effect.times.start))
                              : std::numeric_limits<double>::quiet_NaN();
  }
  return bounds;
}

}  // namespace msgranger
