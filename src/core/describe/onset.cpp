#include "core/describe/onset.h"

#include <cmath>
#include <utility>

#include "core/score/frequencies.h"

namespace msgranger {
namespace {

// Its one test has one block, whose statistic is the largest at any time.
class OnsetScore : public Score {
 public:
  // `scores` is rows x (2 blocks), and a cycle has `cycle` blocks.
  OnsetScore(Matrix scores, Array variances, double cycle)
      : scores_(std::move(scores)), variances_(std::move(variances)), cycle_(cycle) {
    tests_.push_back({0, 0, {1, 1}, 0});
  }

  // Rows x blocks: the largest statistic of three smoothers that forget at different rates.
  template <typename Column>
  Eigen::ArrayXXd statistics(const Matrix& sums) const {
    const auto column = [&](Index i) { return Column::Map(sums.col(i).data()); };
    Eigen::ArrayXXd largest = Eigen::ArrayXXd::Zero(sums.rows(), variances_.size());
    for (const double cycles : {0.5, 3.0, 18.0}) {
      const double kept = std::exp(-1 / (cycles * cycle_));
      Column cosine = Column::Zero(), sine = Column::Zero();
      double variance = 0;
      for (Index block = 0; block < variances_.size(); ++block) {
        cosine = kept * cosine + column(2 * block);
        sine = kept * sine + column(2 * block + 1);
        variance = kept * kept * variance + variances_(block);
        if (!(variances_(block) > 0)) continue;
        auto best = Column::Map(largest.col(block).data());
        best = best.max((cosine.square() + sine.square()) * (1 / variance));
      }
    }
    return largest;
  }

  void evaluate(const Draw& draw, Scanner& scanner) override {
    const Batch maxima = statistics<Batch>(draw.sums(scores_)).rowwise().maxCoeff() * draw.factors;
    scanner.scan(0, 0, 1, maxima.data());
  }

 private:
  Matrix scores_;
  Array variances_;
  double cycle_;
};

}  // namespace

Matrix onset_steps(const View& view, const Search& search, const Effect& effect, Index earliest,
                   const Scheme& flips, const Poll& poll) {
  const double frequency = search.frequencies(effect.frequency);
  const Blocks blocks{view.times(), std::max<Index>(std::lround(0.125 / frequency), 1)};
  const Index first = earliest / blocks.size;
  const Index count = (end_of(effect.times) - 1) / blocks.size + 1 - first;
  const Matrix terms = view.terms(frequency);
  const auto sums = [&](const Vector& target) -> Matrix {
    return block_scores(target, terms, effect.shift, blocks, view.units)
        .block(0, 2 * first, view.trials, 2 * count);
  };
  // Resamples that still held the effect would put the critical value far too high.
  Vector null = view.target;
  null.segment(effect.times.start * view.rows, effect.times.size * view.rows) -=
      view.filtered(effect.kernel, effect.times);
  const Matrix totals = score_totals(null, null.cwiseAbs2(), view.rows, terms, effect.shift);
  Draw draw{};
  flips.fill(0, draw);
  OnsetScore score(deal_blocks(sums(null), 2, draw.weights.cols() / view.trials, 1),
                   sum_blocks(totals, blocks).row(2).segment(first, count),
                   1 / frequency / static_cast<double>(blocks.size));
  const Array maxima = resample(score, {flips}, poll).masses[0].col(0).tail(flips.count - 1);
  const Array observed =
      score.statistics<Eigen::Array<double, 1, 1>>(sums(view.target).colwise().sum()).row(0);

  Matrix steps(count, 2);
  Index size = 0;
  for (Index block = 0; block < count; ++block) {
    const double p_value = static_cast<double>(1 + (maxima >= observed(block)).count()) /
                           static_cast<double>(flips.count);
    if (size > 0 && p_value >= steps(size - 1, 1)) continue;
    const Index time = std::max(end_of(blocks.span(first + block)) - 1, effect.times.start);
    steps.row(size++) << static_cast<double>(time), p_value;
  }
  return steps.topRows(size);
}

}  // namespace msgranger
