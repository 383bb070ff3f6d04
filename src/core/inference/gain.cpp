#include "core/inference/gain.h"

#include <algorithm>
#include <vector>

namespace msgranger {

Index middle_scale(const TestPlan& plan) {
  const Array& scales = plan.time_scales;
  Index middle = 0;
  while ((scales < scales(middle)).count() != scales.size() / 2) ++middle;
  return middle;
}

void add_gain(ScoredClusters& general, const ScoredClusters& gain, Index band) {
  // Scores have exponential tails, so this gives a gain five times another test's share of error.
  constexpr double kLead = 1.6;
  for (std::size_t s = 0; s < general.null_scores.size(); ++s) {
    general.null_scores[s] =
        general.null_scores[s].array().max(gain.null_scores[s].array() + kLead);
  }
  struct Candidate {
    Cluster cluster;
    Vector statistic;
  };
  std::vector<Candidate> candidates;
  for (const Cluster& cluster : general.clusters) {
    const auto statistic = general.statistic.col(cluster.band);
    candidates.push_back({cluster, statistic.segment(cluster.start, cluster.size())});
  }
  for (Cluster cluster : gain.clusters) {
    cluster.band = band;
    cluster.scores += kLead;
    candidates.push_back({cluster, gain.statistic.col(0).segment(cluster.start, cluster.size())});
  }
  std::stable_sort(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
    return a.cluster.scores.minCoeff() > b.cluster.scores.minCoeff();
  });
  general.clusters.clear();
  general.statistic.setZero();
  for (const auto& [cluster, statistic] : candidates) {
    auto shown = general.statistic.col(cluster.band).segment(cluster.start, cluster.size());
    if (shown.maxCoeff() > 0) continue;
    shown = statistic;
    general.clusters.push_back(cluster);
  }
}

}  // namespace msgranger
