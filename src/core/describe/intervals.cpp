#include "core/describe/intervals.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace msgranger {
namespace {

// The log likelihood ratio that a pause needs to part two effects. An effect with more evidence has
// more chances to show a false one.
double pause_evidence(double effect) {
  constexpr double kPause = 8;    // noise gives that from one time in 3,000
  constexpr double kUsual = 100;  // the evidence up to which that is rare enough
  return kPause + std::log(std::max(effect / kUsual, 1.0));
}

// The same for an effect to stop short of the trial's edge.
constexpr double kInnerEdge = 3;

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
Index times_inside(const Array& gains, const Array& edges, double prior, double least) {
  std::vector<double> sums{0};
  double best = 0;
  for (Index t = 0; t < gains.size() && sums.back() > best - least; ++t) {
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

Index briefest(double frequency) { return std::max<Index>(std::lround(1 / frequency), 4); }

std::pair<Span, double> clearest_interval(const Matrix& totals, Span within, Index least,
                                          Index most) {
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
      const bool fits = span.size >= std::min(least, within.size) && span.size <= most;
      if (fits && squares > best.second * sum(2)) {
        best = {span, squares / sum(2)};
      }
      start += step;
    }
  }
  return best;
}

Episodes best_episodes(const Array& gains) {
  // Noise then makes an episode, or a pause in one, with a chance of exp(-16) from any one time.
  const double cost = pause_evidence(0);
  Array ahead(gains.size());  // how much better it is to be on than off, given the times so far
  double before = 0;
  Episodes found;
  for (Index t = 0; t < gains.size(); ++t) {
    found.gain += std::max(before - cost, 0.0);
    before = ahead(t) = std::clamp(before, -cost, cost) + gains(t);
  }
  found.gain += std::max(before, 0.0);
  bool on = before > 0;
  for (Index t = gains.size() - 1, end = gains.size(); t >= 0; --t) {
    if (on && (t == 0 || ahead(t - 1) < -cost)) {
      found.spans.insert(found.spans.begin(), {t, end - t});
      on = false;
    } else if (!on && t > 0 && ahead(t - 1) > cost) {
      end = t;
      on = true;
    }
  }
  return found;
}

Span present_interval(const Array& gains, const Array& edges, Span seed, bool first, bool last) {
  auto [core, total] = largest_sum(gains, seed);
  if (core.size == 0) return seed;
  const double least = pause_evidence(total);
  for (;;) {
    const auto [pause, evidence] = largest_sum(-gains, core);
    if (evidence < least) break;
    const auto earlier = largest_sum(gains, {core.start, pause.start - core.start});
    const auto later = largest_sum(gains, {end_of(pause), end_of(core) - end_of(pause)});
    core = earlier.second > later.second ? earlier.first : later.first;
  }
  // An effect that nearly reaches the trial's edge, or a neighbour, is taken to reach it.
  const Index middle = core.start + core.size / 2;
  const Index later = gains.size() - middle - 1;
  const Index before =
      times_inside(gains.head(middle).reverse(), edges.segment(1, middle).reverse(),
                   first ? kInnerEdge : least, least);
  const Index after =
      times_inside(gains.tail(later), edges.tail(later), last ? kInnerEdge : least, least);
  return {middle - before, before + after + 1};
}

}  // namespace msgranger
