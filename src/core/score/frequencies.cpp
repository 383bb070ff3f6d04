#include "core/score/frequencies.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/dense.h"
#include "core/linalg/dispatch.h"

namespace msgranger {
namespace {

// The samples of a long recording that share a sign: at least a cycle. A longer stretch allows for
// a sharper peak in the residuals' spectrum, but a brief effect then has too few signs to stand
// out. Powers of two let neighbouring frequencies share their flips.
Index stretch_length(double frequency) {
  constexpr Index kShortest = 16;  // samples, which outlast what a fit leaves of their correlation
  Index length = kShortest;
  while (static_cast<double>(length) * frequency < 1) length *= 2;
  return length;
}

std::vector<Blocks> scales_at(double frequency, Index stretch, const Link& link, bool steady) {
  const Index times = link.times();
  if (stretch > 0) return scales_from({times, Blocks{link.block, stretch}.count() * stretch});
  return steady ? std::vector<Blocks>{{times, times}} : time_scales(frequency, times);
}

}  // namespace

std::vector<Index> copy_delays(double frequency, Index reach) {
  std::vector<Index> delays{0};
  const Index cycle = std::lround(1 / frequency);
  while (delays.back() + cycle < reach) delays.push_back(delays.back() + cycle);
  return delays;
}

double delay_penalty(std::size_t copies) { return 2 * std::log(static_cast<double>(copies)) + 2; }

Matrix score_totals(const Vector& residuals, const Vector& noise, Index trials,
                    const MatrixView& terms, Index delay) {
  const Index times = residuals.size() / trials;
  const Blocks each{times, 1};
  const Matrix scores = block_totals(residuals, terms, delay, each);
  Matrix sums(3, times), variances;
  block_totals(noise.cwiseSqrt(), terms, delay, each, &variances);
  sums << Matrix::Map(scores.data(), 2, times), variances;
  return sums;
}

Array tested_frequencies(const Search& search, const std::vector<int>& tested) {
  return Array::NullaryExpr(static_cast<Index>(tested.size()),
                            [&](Index i) { return search.frequencies(tested[i]); });
}

FrequencyScore::FrequencyScore(const Innovations& innovations, const Search& search,
                               const std::vector<int>& tested, double threshold, bool flips,
                               const Matrix* unweighted)
    : link_(innovations.link), flips_(flips) {
  const Array chosen = tested_frequencies(search, tested);
  sums_only_ = flips && link_.block == 1;
  Vector target = link_.residuals;
  if (unweighted == nullptr) {
    terms_ = innovations.terms(chosen);
    remove_nuisance_fit(innovations, terms_);
  } else {
    target.array() *= innovations.scale.array();
  }
  const Matrix& terms = unweighted == nullptr ? terms_ : *unweighted;
  Index most = 0;
  for (Index f = 0; f < chosen.size(); ++f) {
    const Index stretch = link_.block > 1 ? stretch_length(chosen(f)) : 0;
    Frequency frequency{stretch, {static_cast<Index>(tests_.size()), 0}, {}};
    Index count = 0;
    for (const Blocks& blocks : scales_at(chosen(f), stretch, link_, search.steady)) {
      tests_.push_back({tested[f], frequency.tests.size++, blocks, threshold});
      count += blocks.count();
    }
    for (const Index delay : copy_delays(chosen(f), search.reach)) {
      frequency.copies.push_back(make_copy(frequency, target, terms.middleCols(2 * f, 2), delay));
    }
    frequencies_.push_back(std::move(frequency));
    most = std::max(most, count);
  }
  if (flips) terms_.resize(0, 0);
  sums_.resize(kBatch, 2 * most);
  pooled_.resize(kBatch, 2 * most);
  best_.resize(kBatch, most);
}

FrequencyScore::Copy FrequencyScore::make_copy(const Frequency& frequency, const Vector& target,
                                               const MatrixView& terms, Index delay) const {
  // An effect that is briefer than its delay is not looked for, which keeps the cost linear.
  Copy copy{delay, frequency.tests.start, {}, {}};
  const Index last = end_of(frequency.tests) - 1;
  while (copy.first_test < last && 2 * tests_[copy.first_test].blocks.size < delay) {
    ++copy.first_test;
  }
  const Blocks& blocks = tests_[copy.first_test].blocks;
  // Flips keep each residual's size, so it can stand for its variance. Surrogates move it.
  Matrix variances;
  if (frequency.stretch > 0) {  // all trials share a stretch's sign
    const Blocks stretches{blocks.times, frequency.stretch};
    const Matrix sums = block_totals(target, terms, delay, stretches, &variances);
    copy.scores = Matrix::Map(sums.data(), 2, stretches.count()).transpose();
    variances = sum_blocks(variances, {stretches.count(), blocks.size / frequency.stretch});
  } else if (flips_) {
    copy.scores = block_scores(target, terms, delay, blocks, link_.units, &variances);
  } else {
    block_totals(link_.present, terms, delay, blocks, &variances);
  }
  for (Index test = copy.first_test; test <= last; ++test, variances = pool_blocks(variances, 1)) {
    const Array smoothed = smooth_blocks(variances, 1, kSide * kSide).row(0);
    copy.precisions.emplace_back((variances.transpose().array() > 0).select(1 / smoothed, 0));
  }
  return copy;
}

void FrequencyScore::add_up(const Draw& draw, std::size_t frequency, const Copy& copy) {
  const Blocks& blocks = tests_[copy.first_test].blocks;
  const Index stretch = frequencies_[frequency].stretch;
  if (stretch > 0) {
    const Blocks stretches{copy.scores.rows(), blocks.size / stretch};
    const Index signs = draw.weights.cols();
    Matrix repeated(kBatch, signs * (stretches.size == 1 ? 1 : 2 + stretches.size / signs));
    for (Index at = 0; at < repeated.cols(); at += signs)
      repeated.middleCols(at, signs) = draw.weights;
    for (Index block = 0; block < blocks.count(); ++block) {
      const Span span = stretches.span(block);
      multiply(repeated.middleCols(span.start % signs, span.size),
               copy.scores.middleRows(span.start, span.size), sums_.middleCols(2 * block, 2));
    }
  } else if (flips_) {
    draw.sum(copy.scores, sums_.leftCols(copy.scores.cols()));
  } else {
    const Index trials = link_.trials;
    const auto terms = terms_.middleCols(2 * static_cast<Index>(frequency), 2);
    sums_.leftCols(2 * blocks.count()).setZero();
    for (Index block = copy.delay / blocks.size; block < blocks.count(); ++block) {
      const Span span = overlap(blocks.span(block), {copy.delay, blocks.times});
      if (span.size == 0) continue;
      multiply(draw.weights.middleCols(span.start * trials, span.size * trials),
               terms.middleRows((span.start - copy.delay) * trials, span.size * trials),
               sums_.middleCols(2 * block, 2));
    }
  }
}

void FrequencyScore::evaluate(const Draw& draw, Scanner& scanner) {
  const auto square = kernels_for(kBatch).square;
  for (std::size_t f = 0; f < frequencies_.size(); ++f) {
    const auto& [stretch, tests, copies] = frequencies_[f];
    // The time scales' statistics lie side by side.
    std::vector<double*> best{best_.data()};
    std::vector<double> penalties;
    for (Index test = tests.start; test < end_of(tests); ++test) {
      best.push_back(best.back() + kBatch * tests_[test].blocks.count());
      const auto tried = [test](const Copy& copy) { return copy.first_test <= test; };
      penalties.push_back(delay_penalty(std::count_if(copies.begin(), copies.end(), tried)));
    }
    for (const Copy& copy : copies) {
      add_up(draw, f, copy);
      Index scale = copy.first_test - tests.start;
      const bool delayed = copy.delay > 0;
      double* sums = sums_.data();
      double* pooled = pooled_.data();
      for (const Array& precision : copy.precisions) {
        square({kBatch, 2, precision.size(), sums, draw.factors.data(), precision.data(), kSide,
                delayed ? penalties[scale] : 0, best[scale], delayed, pooled});
        std::swap(sums, pooled);
        ++scale;
      }
    }
    for (Index i = 0; i < tests.size; ++i) {
      scanner.scan(tests.start + i, 0, tests_[tests.start + i].blocks.count(), best[i]);
    }
  }
}

}  // namespace msgranger
