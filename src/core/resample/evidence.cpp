#include "core/resample/evidence.h"

#include <algorithm>
#include <limits>

namespace msgranger {
namespace {

// The upper tail of a test's largest mass is close to exponential. Measuring from its 80% point in
// units of the mean excess gives every test about the same share of the family's error. Unlike
// ranks, such scores do not tie when there are more tests than resamples. They treat all resamples
// alike, so the test is exact whatever the tail's true shape.
Tail estimate_tail(const VectorView& all, const std::optional<Tail>& least) {
  const Index above = std::max<Index>(all.size() / 5, 1);
  // The upper fifth usually lies above the mean, and finding it among those is quicker.
  Vector masses(all.size());
  const double mean = all.mean();
  Index count = 0;
  for (Index i = 0; i < all.size(); ++i) {
    masses(count) = all(i);
    count += all(i) >= mean ? 1 : 0;
  }
  masses = count > above ? Vector(masses.head(count)) : Vector(all);
  const Index rank = std::max<Index>(masses.size() - above - 1, 0);
  std::nth_element(masses.data(), masses.data() + rank, masses.data() + masses.size());
  const double origin = masses(rank);
  const double unit = masses.tail(above).mean() - origin;
  if (least) return {std::max(origin, least->origin), std::max(unit, least->unit)};
  return {origin, unit > 1e-6 * origin ? unit : std::max(origin, 1.0)};
}

// Without their numbers and scores.
std::vector<Cluster> find_clusters(const Test& test, const Array& statistic) {
  const auto effect = [&](Index block) { return test.effect.size() > 0 ? test.effect(block) : 0; };
  std::vector<Cluster> clusters;
  for (Index block = 0; block < statistic.size(); ++block) {
    if (!(statistic(block) > test.threshold)) continue;
    const Span span = test.blocks.span(block);
    if (block == 0 || !(statistic(block - 1) > test.threshold) ||
        (effect(block) < 0) != (effect(block - 1) < 0)) {
      clusters.push_back({0, test.band, test.scale, {span.start, 0}, 0, 0, {}});
    }
    Cluster& cluster = clusters.back();
    const auto size = static_cast<double>(span.size);
    cluster.times.size += span.size;
    cluster.mass += (statistic(block) - test.threshold) * size;
    cluster.effect += (effect(block) - cluster.effect) * size / cluster.times.size;
  }
  return clusters;
}

// A fine time scale breaks a weak stretch of an effect into pieces, and a coarse one blurs a sharp
// edge. So a cluster grows through the dips of its own statistic, by as much as adds the most mass,
// but only over `open` times. Its scores stay: an effect within it is also within the wider one.
void widen(Cluster& cluster, const Array& excess, const Array& open) {
  for (const Index step : {-1, 1}) {
    double gain = 0;
    for (Index t = step < 0 ? cluster.times.start - 1 : end_of(cluster.times);
         t >= 0 && t < open.size() && open(t) > 0; t += step) {
      gain += excess(t);
      if (gain <= 0) continue;
      cluster.mass += gain;
      gain = 0;
      cluster.times = hull(cluster.times, {t, 1});
    }
  }
}

}  // namespace

Evidence weigh(const Resampled& resampled, const Resampled& pilot) {
  const std::size_t schemes = resampled.masses.size();
  // A pilot's first resample is the observed data, which must not set its own scale.
  const auto setting = [&](std::size_t s) {
    const Matrix& masses = (pilot.masses.empty() ? resampled : pilot).masses[s];
    return masses.bottomRows(masses.rows() - (pilot.masses.empty() ? 0 : 1));
  };
  Evidence evidence;
  constexpr double kLowest = -std::numeric_limits<double>::infinity();
  for (std::size_t s = 0; s < schemes; ++s) {
    evidence.maxima.emplace_back(Vector::Constant(resampled.masses[s].rows(), kLowest));
    evidence.pilot.emplace_back(Vector::Constant(setting(s).rows(), kLowest));
  }
  for (Index i = 0; i < static_cast<Index>(resampled.tests.size()); ++i) {
    const Test& test = resampled.tests[i];
    std::vector<Tail> tails;
    for (std::size_t s = 0; s < schemes; ++s) {
      const Tail tail = tails.emplace_back(estimate_tail(setting(s).col(i), test.least));
      const auto raise = [tail](Vector& largest, const VectorView& masses) {
        largest = largest.array().max((masses.array() - tail.origin) * (1 / tail.unit));
      };
      raise(evidence.maxima[s], resampled.masses[s].col(i));
      raise(evidence.pilot[s], setting(s).col(i));
    }
    for (Cluster& cluster : find_clusters(test, resampled.observed[i])) {
      cluster.test = i;
      cluster.scores = Array::NullaryExpr(static_cast<Index>(schemes),
                                          [&](Index s) { return tails[s].score(cluster.mass); });
      evidence.clusters.push_back(cluster);
    }
  }
  std::stable_sort(
      evidence.clusters.begin(), evidence.clusters.end(),
      [](const Cluster& a, const Cluster& b) { return a.scores.minCoeff() > b.scores.minCoeff(); });
  return evidence;
}

void drop_outdone(Evidence& evidence, double most) {
  Array least(evidence.maxima.size());
  for (Index s = 0; s < least.size(); ++s) {
    Vector maxima = evidence.maxima[s];
    const auto rank = static_cast<Index>((1 - most) * static_cast<double>(maxima.size() - 1));
    std::nth_element(maxima.data(), maxima.data() + rank, maxima.data() + maxima.size());
    least(s) = maxima(rank);
  }
  auto& clusters = evidence.clusters;
  clusters.erase(std::remove_if(clusters.begin(), clusters.end(),
                                [&](const Cluster& one) { return (one.scores < least).all(); }),
                 clusters.end());
}

Evidence outline(const Resampled& resampled, const Resampled& pilot) {
  const std::vector<Test>& tests = resampled.tests;
  const Index times = tests[0].blocks.times;
  const auto excess = [&](std::size_t i) -> Array {
    return Array::NullaryExpr(times, [&](Index t) {
      return resampled.observed[i](t / tests[i].blocks.size) - tests[i].threshold;
    });
  };
  // A time is open if it is in a cluster at some time scale, and no better cluster has taken it.
  Eigen::ArrayXXd open = Eigen::ArrayXXd::Zero(times, tests.back().band + 1);
  std::vector<Array> excesses;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    open.col(tests[i].band) = open.col(tests[i].band).max(excesses.emplace_back(excess(i)));
  }
  Evidence evidence = weigh(resampled, pilot);
  evidence.statistic = Matrix::Zero(times, open.cols());
  std::vector<Cluster> kept;
  for (Cluster cluster : evidence.clusters) {
    const Span& span = cluster.times;
    auto free = open.col(cluster.band);
    if (!(free.segment(span.start, span.size) > 0).all()) continue;
    widen(cluster, excesses[cluster.test], free);
    free.segment(span.start, span.size).setZero();
    evidence.statistic.col(cluster.band).segment(span.start, span.size) =
        excesses[cluster.test].segment(span.start, span.size) + tests[cluster.test].threshold;
    kept.push_back(cluster);
  }
  evidence.clusters = kept;
  return evidence;
}

double largest_mass(const Array& statistic, double threshold) {
  double largest = 0;
  for (const Cluster& cluster :
       find_clusters({0, 0, {statistic.size(), 1}, threshold}, statistic)) {
    largest = std::max(largest, cluster.mass);
  }
  return largest;
}

}  // namespace msgranger
