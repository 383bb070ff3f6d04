#include "core/frequency/block_resampler.h"

#include "core/frequency/stretches.h"
#include "core/linalg/dense.h"

namespace msgranger {
namespace {

Matrix surrogate_sums(const Matrix& residuals, Index trials, const DelayedTerms& set) {
  Matrix sums = Matrix::Zero(kBatch, 2 * set.blocks.count());
  for (Index block = 0; block < set.blocks.count(); ++block) {
    const Span span = set.blocks.span(block);
    const Index start = std::max(span.start, set.delay);
    const Index size = (span.start + span.size - start) * trials;
    if (size <= 0) continue;
    multiply(residuals.middleCols(start * trials, size),
             set.terms.middleRows((start - set.delay) * trials, size),
             sums.middleCols(2 * block, 2));
  }
  return sums;
}

}  // namespace

Matrix score_totals(const Link& link, const Vector& noise, const MatrixView& terms, Index delay) {
  const Index trials = link.trials;
  Matrix sums = Matrix::Zero(3, link.times());
  if (trials == 1) {  // sums of one value each would be mostly overhead
    const Index size = std::max<Index>(link.times() - delay, 0);
    const auto before = terms.topRows(size).array();
    for (Index i = 0; i < 2; ++i) {
      sums.row(i).tail(size) = link.residuals.tail(size).array() * before.col(i);
    }
    sums.row(2).tail(size) =
        noise.tail(size).array() * (before.col(0).square() + before.col(1).square()) / 2;
    return sums;
  }
  for (Index t = delay; t < link.times(); ++t) {
    const auto cosine = terms.col(0).segment((t - delay) * trials, trials);
    const auto sine = terms.col(1).segment((t - delay) * trials, trials);
    const auto now = link.residuals.segment(t * trials, trials);
    sums.col(t) << now.dot(cosine), now.dot(sine),
        noise.segment(t * trials, trials).dot(cosine.cwiseAbs2() + sine.cwiseAbs2()) / 2;
  }
  return sums;
}

BlockResampler::BlockResampler(const Link& link, const Resamples& resamples)
    : link_(link), flips_(resamples.flips) {
  if (flips_.signs.size() == 0) schemes_ = resamples.surrogates(link);
  // Flips keep each residual's size, so it can stand for its variance. Surrogates move it.
  noise_ = schemes_.empty() ? Vector(link.residuals.cwiseAbs2()) : Vector(link.present);
}

std::vector<Index> BlockResampler::counts() const {
  if (schemes_.empty()) return {flips_.signs.rows()};
  std::vector<Index> result(schemes_.size());
  for (std::size_t s = 0; s < schemes_.size(); ++s) result[s] = schemes_[s].count;
  return result;
}

void BlockResampler::run(const std::vector<DelayedTerms>& sets, const Poll& poll,
                         const std::function<void(const Draw&)>& visit) const {
  if (schemes_.empty()) {
    std::vector<Matrix> scores;
    scores.reserve(sets.size());
    for (const auto& [terms, delay, blocks, stretch] : sets) {
      scores.push_back(stretch > 0
                           ? stretch_scores(link_.residuals, terms, delay, {blocks.times, stretch})
                           : block_scores(link_.residuals, terms, delay, blocks, link_.units));
    }
    Matrix signs = Matrix::Zero(kBatch, flips_.signs.cols());
    Draw draw{0, 0, Batch::Zero(), [&](std::size_t i) {
                if (sets[i].stretch == 0) return product(signs, scores[i]);
                return flip_stretches(signs, scores[i], sets[i].blocks.size / sets[i].stretch);
              }};
    for (; draw.first < flips_.signs.rows(); draw.first += kBatch) {
      poll();
      const Index size = std::min(kBatch, flips_.signs.rows() - draw.first);
      signs.topRows(size) = flips_.signs.middleRows(draw.first, size);
      draw.factors.head(size) = flips_.factors.segment(draw.first, size);
      visit(draw);
    }
    return;
  }
  Matrix residuals = Matrix::Zero(kBatch, link_.residuals.size());
  Draw draw{0, 0, Batch::Zero(),
            [&](std::size_t i) { return surrogate_sums(residuals, link_.trials, sets[i]); }};
  for (const Surrogates& scheme : schemes_) {
    for (draw.first = 0; draw.first < scheme.count; draw.first += kBatch) {
      poll();
      scheme.fill(draw.first, residuals);
      draw.factors.setConstant(1 / (1 - link_.nuisance_share));  // as in resample_residuals()
      if (draw.first == 0) draw.factors(0) = 1;
      visit(draw);
    }
    ++draw.scheme;
  }
}

}  // namespace msgranger
