#include "core/describe/unmixed.h"

#include <algorithm>

#include "core/describe/intervals.h"
#include "core/score/frequencies.h"

namespace msgranger {
namespace {

View less_mirrored(View forward, const View& backward, const Search& search) {
  const Span whole{0, forward.times()};
  const Response ahead(forward, whole, search), behind(backward, whole, search);
  forward.target += forward.filtered(behind.cancelled_by(ahead), whole);
  return forward;
}

}  // namespace

Unmixed::Unmixed(const View& odd, const Search& search)
    : search_(search),
      forward_(one_way(odd, false)),
      view_(less_mirrored(forward_, one_way(odd, true), search)),
      whole_(view_, {0, view_.times()}, search) {}

double Unmixed::evidence(const Seed& cluster) {
  const Index f =
      cluster.frequency < 0 ? whole_.clearest({0, search_.frequencies.size()}) : cluster.frequency;
  auto& [after, before] = totals_[f];
  if (after.size() == 0) {
    const Matrix terms = view_.terms(search_.frequencies(f));
    const auto totals = [&](const Vector& target) {
      return score_totals(target, target.cwiseAbs2(), view_.rows, terms, whole_.shift(f));
    };
    after = totals(view_.target);
    before = totals(forward_.target);
  }
  const auto [core, statistic] =
      clearest_interval(after, cluster.times, briefest(search_.frequencies(f)));
  // What is alike only for a time, as feedback is, leaves its negative at the other times.
  const Eigen::Vector3d sums = before.middleCols(core.start, core.size).rowwise().sum();
  return sums(2) > 0 ? std::min(statistic, sums.head<2>().squaredNorm() / sums(2)) : 0;
}

}  // namespace msgranger
