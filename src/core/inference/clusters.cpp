#include "core/inference/clusters.h"

#include <algorithm>
#include <limits>

namespace msgranger {
namespace {

// The upper tail of a test's largest mass is close to exponential. Measuring from its 80% point in
// units of the mean excess gives every test about the same share of the family's error. Unlike
// ranks, such scores do not tie when there are more tests than resamples. They treat all resamples
// alike, so the test is exact whatever the tail's true shape.
Tail estimate_tail(Vector masses) {
  const Index above = std::max<Index>(masses.size() / 5, 1);
  const Index rank = std::max<Index>(masses.size() - above - 1, 0);
  std::nth_element(masses.data(), masses.data() + rank, masses.data() + masses.size());
  const double origin = masses(rank);
  const double unit = masses.tail(above).mean() - origin;
  return {origin, unit > 1e-6 * origin ? unit : std::max(origin, 1.0)};
}

template <typename Visit>
void for_each_cluster(const Vector& statistic, double threshold, Visit visit) {
  for (Index t = 0; t < statistic.size(); ++t) {
    const Index start = t;
    double mass = 0;
    for (; t < statistic.size() && statistic(t) > threshold; ++t) mass += statistic(t) - threshold;
    if (t > start) visit(start, t - 1, mass);
  }
}

// A fine time scale breaks a weak stretch of an effect into pieces, and a coarse one blurs a sharp
// edge. So a cluster grows through the dips of its own statistic, by as much as adds the most mass,
// but only over free times that are in a cluster at some time scale. Its scores stay: an effect
// within it is also within the wider one.
void widen(Cluster& cluster, const ResampledTest& resampled, const Matrix& taken) {
  const Index bands = resampled.thresholds.size();
  const auto excess = [&](Index t, Index scale) {
    return resampled.observed(t, scale * bands + cluster.band) - resampled.thresholds(cluster.band);
  };
  const auto is_open = [&](Index t) {
    if (t < 0 || t >= taken.rows() || taken(t, cluster.band) > 0) return false;
    for (Index scale = 0; scale * bands < resampled.observed.cols(); ++scale) {
      if (excess(t, scale) > 0) return true;
    }
    return false;
  };
  for (const Index step : {-1, 1}) {
    Index& edge = step < 0 ? cluster.start : cluster.end;
    double gain = 0;
    for (Index t = edge + step; is_open(t); t += step) {
      gain += excess(t, cluster.scale);
      if (gain <= 0) continue;
      cluster.mass += gain;
      gain = 0;
      edge = t;
    }
  }
}

}  // namespace

double largest_mass(const Vector& statistic, double threshold) {
  double largest = 0;
  for_each_cluster(statistic, threshold, [&](Index /*start*/, Index /*end*/, double mass) {
    largest = std::max(largest, mass);
  });
  return largest;
}

ScoredClusters score_clusters(const ResampledTest& resampled, const std::vector<Tail>& given) {
  const Index bands = resampled.thresholds.size();
  const auto schemes = static_cast<Index>(resampled.null_masses.size());
  ScoredClusters scored;
  for (const Matrix& masses : resampled.null_masses) {
    scored.null_scores.emplace_back(
        Vector::Constant(masses.rows(), -std::numeric_limits<double>::infinity()));
  }

  std::vector<Cluster> candidates;
  for (Index test = 0; test < resampled.observed.cols(); ++test) {
    std::vector<Tail> tails;
    for (Index s = 0; s < schemes; ++s) {
      const auto masses = resampled.null_masses[s].col(test);
      const Tail& tail = tails.emplace_back(given.empty() ? estimate_tail(masses) : given[test]);
      scored.null_scores[s] = scored.null_scores[s].cwiseMax(
          masses.unaryExpr([&](double mass) { return tail.score(mass); }));
    }
    for_each_cluster(resampled.observed.col(test), resampled.thresholds(test % bands),
                     [&](Index start, Index end, double mass) {
                       Array scores(schemes);
                       for (Index s = 0; s < schemes; ++s) scores(s) = tails[s].score(mass);
                       candidates.push_back({test % bands, test / bands, start, end, mass, scores});
                     });
  }

  std::stable_sort(candidates.begin(), candidates.end(), [](const Cluster& a, const Cluster& b) {
    return a.scores.minCoeff() > b.scores.minCoeff();
  });
  scored.statistic = Matrix::Zero(resampled.observed.rows(), bands);
  for (Cluster& cluster : candidates) {
    auto shown = scored.statistic.col(cluster.band);
    if (shown.segment(cluster.start, cluster.size()).maxCoeff() > 0) continue;
    widen(cluster, resampled, scored.statistic);
    const auto statistic = resampled.observed.col(cluster.scale * bands + cluster.band);
    shown.segment(cluster.start, cluster.size()) = statistic.segment(cluster.start, cluster.size());
    scored.clusters.push_back(cluster);
  }
  return scored;
}

}  // namespace msgranger
