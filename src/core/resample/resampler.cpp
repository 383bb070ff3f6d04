#include "core/resample/resampler.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <memory>
#include <utility>

#include "core/linalg/dense.h"
#include "core/linalg/dispatch.h"

namespace msgranger {
namespace {

// Reads each unit's bin off a batch's rows, and checks all the rows against it.
Patterned find_patterns(const MatrixView& weights) {
  if (weights.rows() <= kBatch / 2) return {};
  std::array<Index, kPatterns> next{};
  std::vector<Index> slots;
  for (Index unit = 0; unit < weights.cols(); ++unit) {
    const auto own = weights.col(unit);
    Index bin = 0;
    for (Index bit = 1; bit < kPatterns; bit *= 2) bin += own(bit * kBases) == own(0) ? 0 : bit;
    for (Index row = 0; row < weights.rows(); ++row) {
      const bool flipped = std::bitset<kPatterns>(row / kBases & bin).count() % 2 == 1;
      if (own(row) != (flipped ? -1 : 1) * own(row % kBases)) return {};
    }
    slots.push_back(bin + kPatterns * next[bin]++);
  }
  if (slots.empty()) return {};
  const Index count = round_up(*std::max_element(slots.begin(), slots.end()) + 1, 4);
  Patterned found{std::vector<Size>(count), Matrix::Zero(kBases, count)};
  for (Index unit = 0; unit < weights.cols(); ++unit) {
    found.units[slots[unit]] = unit;
    found.signs.col(slots[unit]) = weights.col(unit).head(kBases);
  }
  return found;
}

}  // namespace

void Draw::sum(const MatrixView& scores, MatrixSpan out) const {
  if (patterned == nullptr || patterned->units.empty()) return multiply(weights, scores, out);
  kernels().flip({patterned->signs.cols(), scores.cols(), patterned->units.data(),
                  patterned->signs.data(), scores.data(), scores.outerStride(), out.data(),
                  out.outerStride()});
}

Matrix Draw::sums(const MatrixView& scores) const {
  Matrix out(kBatch, scores.cols());
  sum(scores, out);
  return out;
}

Scheme weighted_units(Matrix weights, Array factors) {
  struct Shared {  // by the copies of the scheme, of which every link gets one
    Matrix weights;
    Array factors;
    std::vector<Patterned> batches;
  };
  const Index count = weights.rows();
  if (factors.size() == 0) factors.setOnes(count);
  std::vector<Patterned> batches;
  for (Index first = 0; first < count; first += kBatch) {
    batches.push_back(find_patterns(weights.middleRows(first, std::min(kBatch, count - first))));
  }
  const auto all = std::make_shared<const Shared>(
      Shared{std::move(weights), std::move(factors), std::move(batches)});
  return {count, [all, count](Index first, Draw& draw) {
            const Index size = std::min(kBatch, count - first);
            draw.factors.head(size) = all->factors.segment(first, size);
            draw.patterned = &all->batches[first / kBatch];
            if (draw.sums_only && !draw.patterned->units.empty()) return;
            draw.weights.setZero(kBatch, all->weights.cols());
            draw.weights.topRows(size) = all->weights.middleRows(first, size);
          }};
}

Resampled resample(Score& score, const std::vector<Scheme>& schemes, const Poll& poll) {
  Resampled result{score.tests(), {}, {}};
  Draw draw{};
  draw.sums_only = score.sums_only();
  for (const Scheme& scheme : schemes) {
    Matrix& masses = result.masses.emplace_back(scheme.count, result.tests.size());
    for (Index first = 0; first < scheme.count; first += kBatch) {
      poll();
      scheme.fill(first, draw);
      Scanner scanner(result.tests, first == 0);
      score.evaluate(draw, scanner);
      const Index size = std::min(kBatch, scheme.count - first);
      masses.middleRows(first, size) = scanner.largest().topRows(size);
      if (result.observed.empty()) result.observed = scanner.observed();
      for (std::size_t i = 0; i < scanner.observed().size(); ++i) {
        result.observed[i] = result.observed[i].min(scanner.observed()[i]);
      }
    }
    ++draw.scheme;
    draw.patterned = nullptr;
  }
  return result;
}

}  // namespace msgranger
