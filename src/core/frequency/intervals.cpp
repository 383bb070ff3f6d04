#include "core/frequency/intervals.h"

#include <algorithm>

namespace msgranger {
namespace {

// A pause must be e^8 times as likely as no pause to part two effects.
constexpr double kPause = 8;

// The interval with the largest sum, and that sum.
std::pair<Span, double> largest_sum(const Array& values, Span within) {
  std::pair<Span, double> best{{within.start, 0}, 0};
  Index start = within.start;
  double sum = 0;
  for (Index t = within.start; t < end_of(within); ++t) {
    if (sum <= 0) {
      start = t;
      sum = 0;
    }
    sum += values(t);
    if (sum > best.second) best = {{start, t - start + 1}, sum};
  }
  return best;
}

// How many of the times, counted outwards from the middle of an effect, are inside it: the median
// of the posterior, which errs less than its mode. `edges` has the evidence for an edge before
// each, and `prior` favours all of them.
Index times_inside(const Array& gains, const Array& edges, double prior) {
  std::vector<double> sums{0};
  double best = 0;
  for (Index t = 0; t < gains.size() && sums.back() > best - kPause; ++t) {
    sums.push_back(sums.back() + gains(t));
    best = std::max(best, sums.back());
  }
  const auto size = static_cast<Index>(sums.size());
  if (size > gains.size() && sums.back() + prior > best) return gains.size();
  Array weights = (Array::Map(sums.data(), size) - best).exp();
  const Index known = std::min(size, edges.size());
  weights.head(known) *= edges.head(known).exp();
  Index count = 0;
  for (double below = weights(0), half = weights.sum() / 2; below < half;)
    below += weights(++count);
  return count;
}

}  // namespace

Span overlap(Span one, Span other) {
  const Index start = std::max(one.start, other.start);
  return {start, std::max<Index>(std::min(end_of(one), end_of(other)) - start, 0)};
}

Span hull(Span one, Span other) {
  const Index start = std::min(one.start, other.start);
  return {start, std::max(end_of(one), end_of(other)) - start};
}

std::vector<Span> remainder(Span whole, std::vector<Span> taken) {
  taken.push_back({end_of(whole), 0});
  std::sort(taken.begin(), taken.end(), [](Span a, Span b) { return a.start < b.start; });
  std::vector<Span> pieces;
  Index start = whole.start;
  for (const Span span : taken) {
    const Span piece = overlap({start, span.start - start}, whole);
    if (piece.size > 0) pieces.push_back(piece);
    start = std::max(start, end_of(span));
  }
  return pieces;
}

std::pair<Span, double> clearest_interval(const Matrix& totals, Span within, Index least) {
  constexpr Index kEdges = 200;
  const Index step = 1 + within.size / kEdges;
  std::pair<Span, double> best{{within.start, 0}, 0};
  std::vector<Eigen::Vector3d> sums;
  for (Index t = within.start; t < end_of(within); t += step) {
    const Index size = std::min(step, end_of(within) - t);
    const Eigen::Vector3d added = totals.middleCols(t, size).rowwise().sum();
    sums.emplace_back(Eigen::Vector3d::Zero());
    Index start = within.start;
    for (Eigen::Vector3d& sum : sums) {
      sum += added;
      const double squares = sum.head<2>().squaredNorm();
      const Span span{start, t + size - start};
      if (span.size >= std::min(least, within.size) && squares > best.second * sum(2)) {
        best = {span, squares / sum(2)};
      }
      start += step;
    }
  }
  return best;
}

Span present_interval(const Array& gains, const Array& edges, Span seed, Span room) {
  Span core = largest_sum(gains, overlap(seed, room)).first;
  if (core.size == 0) return seed;
  for (;;) {
    const auto [pause, evidence] = largest_sum(-gains, core);
    if (evidence < kPause) break;
    const auto earlier = largest_sum(gains, {core.start, pause.start - core.start});
    const auto later = largest_sum(gains, {end_of(pause), end_of(core) - end_of(pause)});
    core = earlier.second > later.second ? earlier.first : later.first;
  }
  // An effect that nearly reaches the trial's edge, or a neighbour, is taken to reach it.
  const Index middle = core.start + core.size / 2;
  const Index earlier = middle - room.start;
  const Index later = end_of(room) - middle - 1;
  const Index before =
      times_inside(gains.segment(room.start, earlier).reverse(),
                   edges.segment(room.start + 1, earlier).reverse(), room.start > 0 ? kPause : 3);
  const Index after =
      times_inside(gains.segment(middle + 1, later), edges.segment(middle + 1, later),
                   end_of(room) < gains.size() ? kPause : 3);
  return {middle - before, before + after + 1};
}

}  // namespace msgranger
