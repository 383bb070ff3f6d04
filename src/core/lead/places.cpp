#include "core/lead/places.h"

#include <algorithm>
#include <cmath>

namespace msgranger {
namespace {

// A band's mean lead over a cluster's times, at the coarsest scale that resolves them.
double mean_net(const LeadBand& band, const Matrix& net, const Cluster& cluster) {
  Index scale = 0;
  while (scale + 1 < net.cols() && 2 * band.scales[scale + 1].size <= cluster.size()) ++scale;
  const Index size = band.scales.front().size;
  const Index first = cluster.start / size;
  return net.col(scale).segment(first, cluster.end / size - first + 1).mean();
}

// The lead in each narrow band over a cluster's times, smoothed with its neighbours.
Array net_profile(const std::vector<LeadBand>& bands, const std::vector<BandTest>& tests,
                  const Cluster& cluster) {
  const Index count = std::count_if(bands.begin(), bands.end(),
                                    [](const LeadBand& band) { return band.is_narrow(); });
  Matrix sums = Matrix::Ones(2, count);
  for (Index b = 0; b < count; ++b) sums(0, b) = mean_net(bands[b], tests[b].net, cluster);
  sums = smooth_blocks(sums, 1, kSide);
  return sums.row(0).cwiseQuotient(sums.row(1));
}

// Finds the top of the hill that a cluster's band lies on, and the hill's width.
LeadPlace place(const Cluster& cluster, int sign, const std::vector<LeadBand>& bands,
                const std::vector<BandTest>& tests) {
  const Array profile = sign * net_profile(bands, tests, cluster);
  const auto above = [&](Index b, double height) {
    return b >= 0 && b < profile.size() && profile(b) > height;
  };
  const LeadBand& own = bands[cluster.band];
  Index peak = cluster.band;
  if (!own.is_narrow()) {
    Index covered = 1;
    while (covered < profile.size() && bands[covered].frequency <= own.frequency) ++covered;
    profile.head(covered).maxCoeff(&peak);
  }
  for (const Index step : {-1, 1}) {
    while (above(peak + step, profile(peak))) peak += step;
  }
  Index low = peak;
  Index high = peak;
  while (above(low - 1, std::abs(profile(peak)) / 2)) --low;
  while (above(high + 1, std::abs(profile(peak)) / 2)) ++high;
  return {sign, peak, low, high, mean_net(own, tests[cluster.band].net, cluster), !own.is_narrow()};
}

// The clusters of one band in which the lead has one sign, with their times in samples.
ScoredClusters score_side(const LeadBand& band, const BandTest& test, int sign) {
  ResampledTest side = test.resampled;
  side.observed.array() *= sign * test.net.array().sign();
  ScoredClusters scored = score_clusters(side, test.tails);
  const Blocks& blocks = band.scales.front();
  for (Cluster& cluster : scored.clusters) {
    cluster.start *= blocks.size;
    cluster.end = cluster.end * blocks.size + blocks.span(cluster.end).size - 1;
    cluster.mass *= static_cast<double>(blocks.size);
  }
  return scored;
}

bool is_outdone(const Cluster& cluster, const std::vector<Vector>& null_scores, double most) {
  for (Index s = 0; s < cluster.scores.size(); ++s) {
    if ((null_scores[s].array() > cluster.scores(s)).cast<double>().mean() > most) return true;
  }
  return false;
}

}  // namespace

PairLeads place_leads(const std::vector<LeadBand>& bands, const std::vector<BandTest>& tests,
                      double most) {
  PairLeads leads;
  std::vector<Vector>& largest = leads.scored.null_scores;
  std::vector<std::pair<Cluster, int>> found;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    if (!bands[b].tested) continue;
    for (const int sign : {1, -1}) {
      const ScoredClusters side = score_side(bands[b], tests[b], sign);
      if (largest.empty()) largest = side.null_scores;
      for (std::size_t s = 0; s < largest.size(); ++s) {
        largest[s] = largest[s].cwiseMax(side.null_scores[s]);
      }
      for (const Cluster& cluster : side.clusters) {
        found.emplace_back(cluster, sign).first.band = static_cast<Index>(b);
      }
    }
  }
  for (const auto& [cluster, sign] : found) {
    if (is_outdone(cluster, largest, most)) continue;
    leads.scored.clusters.push_back(cluster);
    leads.places.push_back(place(cluster, sign, bands, tests));
  }
  return leads;
}

Vector spread_blocks(const Array& values, const Blocks& blocks) {
  return Vector::NullaryExpr(blocks.times, [&](Index t) { return values(t / blocks.size); });
}

}  // namespace msgranger
