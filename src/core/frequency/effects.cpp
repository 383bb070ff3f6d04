#include "core/frequency/effects.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/frequency/band_pass.h"
#include "core/frequency/frequency_test.h"
#include "core/frequency/intervals.h"

namespace msgranger {
namespace {

// Chi-squared statistics of two degrees of freedom. Beside a known effect, a seed needs about what
// the test asks of a cluster; and a finished effect a little less, by the spread between trials.
constexpr double kNewEvidence = 30;
constexpr double kFurtherEvidence = 20;

class EffectFinder {
 public:
  EffectFinder(const Innovations& innovations, const Search& search)
      : innovations_(innovations), link_(innovations.link), search_(search) {}

  // Adds whatever a run shows beyond the effects so far.
  void explain(Run run, std::size_t number) {
    if (run.frequency < 0) {
      const auto shares_times = [&](const Effect& e) {
        return overlap(e.times, run.times).size > 0;
      };
      if (std::any_of(effects_.begin(), effects_.end(), shares_times)) return;
      run.frequency = response(run.times).clearest(grid());
    }
    const Matrix totals = run_totals(run);
    const Index cycle = briefest(run.frequency);
    const double whole = clearest_interval(totals, run.times, cycle).second;
    for (std::vector<Span> tried;;) {
      std::vector<Span> taken = tried;
      for (const Effect& effect : effects_) {
        const Span near{effect.times.start - cycle, effect.times.size + 2 * cycle};
        const Span shared = overlap(near, run.times);
        if (shared.size > 0 && shows(run, effect, shared)) taken.push_back(near);
      }
      std::pair<Span, double> seed{{0, 0}, 0};
      for (const Span free : remainder(run.times, taken)) {
        const auto found = clearest_interval(totals, free, cycle);
        if (found.second > seed.second) seed = found;
      }
      if (seed.first.size == 0 || (!taken.empty() && seed.second < kNewEvidence) ||
          seed.second < whole / 20) {
        return;
      }
      tried.push_back(seed.first);
      effects_.push_back(grow(seed.first, run.frequency, number));
    }
  }

  std::vector<Effect> finish(double tolerance) {
    for (Effect& effect : effects_) {
      const Response own = response(effect.times);
      effect.strength = own.strength(effect.peak.range);
      effect.evidence = own.evidence(effect.peak.range);
    }
    while (join_two()) {
    }
    // A run's p-value vouches for one effect. A further one must be clear by itself.
    const auto by_evidence = [](const Effect& a, const Effect& b) {
      return a.evidence > b.evidence;
    };
    std::stable_sort(effects_.begin(), effects_.end(), by_evidence);
    std::vector<Effect> kept;
    for (const Effect& effect : effects_) {
      if (kept.empty() || effect.evidence > kFurtherEvidence) kept.push_back(effect);
    }
    effects_ = kept;
    for (Effect& effect : effects_) {
      const Response own(innovations_, residuals_without(link_, effects_, &effect), effect.times,
                         search_);
      effect.delay = own.delay(tolerance);
    }
    return effects_;
  }

 private:
  Response response(Span times) const { return {innovations_, link_.residuals, times, search_}; }

  // Each time's sum over trials.
  Array by_time(const Vector& values) const {
    return Matrix::Map(values.data(), link_.trials, link_.times()).colwise().sum();
  }

  // 3 x n, as for clearest_interval(): of the run's terms, at the delay that suits it.
  Matrix run_totals(const Run& run) const {
    const Matrix terms = innovations_.terms(search_.frequencies.segment(run.frequency, 1));
    const Index shift = response(run.times).shift(run.frequency);
    return score_totals(link_, link_.residuals.cwiseAbs2(), terms, shift);
  }

  // Whether a run is part of an effect, or its spill into other frequencies, at the shared times.
  bool shows(const Run& run, const Effect& effect, Span shared) const {
    const Span& range = effect.peak.range;
    if (run.frequency >= range.start && run.frequency < range.start + range.size) return true;
    const Span inside = overlap(shared, effect.times);
    return !response(inside.size > 0 ? inside : shared)
                .stands_apart(run.frequency, effect.peak.top);
  }

  Span grid() const { return {0, search_.frequencies.size()}; }

  // The fewest times that can show an effect at a frequency: a cycle.
  Index briefest(Index frequency) const {
    return std::max<Index>(std::lround(1 / search_.frequencies(frequency)), 4);
  }

  static void place(Effect& effect, const Response& response, Index frequency) {
    effect.peak = response.peak(frequency);
    effect.frequency = response.clearest(effect.peak.range);
    effect.shift = response.shift(effect.frequency);
  }

  // Where an effect is present, given what it would be at all times.
  Span find_times(const Effect& effect) const {
    constexpr double kMostGain = 3;  // no single time decides much, as an artefact's would
    constexpr double kMostEdge = 6;
    constexpr double kJump = 6;  // the variance of a jump's scores, relative to the noise's
    const Vector scores = effect.fitted.cwiseProduct(link_.residuals);
    const Array gains = by_time(scores - scores.cwiseAbs2() / 2);
    // An input that is switched abruptly makes the target jump, which its own past cannot predict.
    // That residual follows the source too, but at another size and phase than the later ones.
    const Matrix terms = innovations_.terms(search_.frequencies.segment(effect.frequency, 1));
    const Matrix totals = score_totals(link_, link_.present, terms, effect.shift);
    const Array squares =
        totals.topRows(2).colwise().squaredNorm().array() / (totals.row(2).array() + 1e-100);
    const Array jumps = squares * kJump / (2 + 2 * kJump) - std::log1p(kJump) - gains.max(0);
    const Array edges = ((1 + jumps.min(kMostEdge).exp()) / 2).log();
    return present_interval(gains.min(kMostGain).max(-kMostGain), edges, effect.times,
                            room(effect));
  }

  // Finds an effect's frequencies from its times, and its times from its frequencies, in turn.
  Effect grow(Span seed, Index frequency, std::size_t number) const {
    constexpr int kRounds = 3;
    Effect effect{};
    effect.run = number;
    effect.times = search_.steady ? Span{0, link_.times()} : seed;
    effect.peak.top = frequency;
    for (int round = 0;; ++round) {
      const Response now = response(effect.times);
      place(effect, now, effect.peak.top);
      const Span wide = overlap({effect.peak.range.start - 2, effect.peak.range.size + 4}, grid());
      effect.fitted = innovations_.filtered(now.kernel(wide));
      if (round == kRounds || search_.steady) break;
      const Span times = find_times(effect);
      if (times.size < briefest(effect.frequency)) break;
      if (times.start == effect.times.start && times.size == effect.times.size) break;
      effect.times = times;
    }
    effect.fitted.head(effect.times.start * link_.trials).setZero();
    effect.fitted.tail((link_.times() - end_of(effect.times)) * link_.trials).setZero();
    return effect;
  }

  static bool alike(const Effect& one, const Effect& other) {
    const auto holds = [](const Peak& peak, const Peak& next) {
      return overlap(peak.range, {next.top, 1}).size > 0;
    };
    return holds(one.peak, other.peak) || holds(other.peak, one.peak);
  }

  // The times around an effect that no other at its frequencies has.
  Span room(const Effect& effect) const {
    std::vector<Span> taken;
    for (const Effect& other : effects_) {
      if (alike(effect, other)) taken.push_back(other.times);
    }
    Span best = effect.times;
    Index most = 0;
    for (const Span free : remainder({0, link_.times()}, taken)) {
      const Index shared = overlap(free, effect.times).size;
      if (shared > most) best = free;
      most = std::max(most, shared);
    }
    return best;
  }

  // Whether two effects are stretches of one: they share frequencies, and no pause parts them.
  bool continues(const Effect& one, const Effect& other) const {
    constexpr double kQuiet = 20;  // the most evidence that a pause may hold
    if (!alike(one, other)) return false;
    const Span both = hull(one.times, other.times);
    const Span gap{std::min(end_of(one.times), end_of(other.times)),
                   both.size - one.times.size - other.times.size};
    const double cycles = static_cast<double>(gap.size) *
                          search_.frequencies(std::max(one.frequency, other.frequency));
    if (cycles < 1 || 25 * gap.size < link_.times()) return true;
    const Response between(innovations_, residuals_without(link_, effects_, nullptr), gap, search_);
    return between.evidence(hull(one.peak.range, other.peak.range)) > kQuiet;
  }

  Effect joined(const Effect& one, const Effect& other) const {
    Effect effect = one.evidence > other.evidence ? one : other;
    const Span best = effect.times;
    effect.run = std::min(one.run, other.run);
    effect.times = hull(one.times, other.times);
    effect.fitted = (one.fitted.array() != 0).select(one.fitted, other.fitted);
    // Stretches of opposite sign cancel in the whole. The clearer then describes it, unless brief.
    const Response whole = response(effect.times);
    if (whole.evidence(effect.peak.range) > effect.evidence || 4 * best.size < effect.times.size) {
      place(effect, whole, whole.clearest(hull(one.peak.range, other.peak.range)));
      effect.evidence = whole.evidence(effect.peak.range);
    }
    const auto total = [](const Effect& e) {
      return e.strength * static_cast<double>(e.times.size);
    };
    const Index size = std::max(effect.times.size, one.times.size + other.times.size);
    effect.strength = std::max(whole.strength(effect.peak.range),
                               (total(one) + total(other)) / static_cast<double>(size));
    return effect;
  }

  bool join_two() {
    for (std::size_t i = 0; i < effects_.size(); ++i) {
      for (std::size_t j = i + 1; j < effects_.size(); ++j) {
        if (!continues(effects_[i], effects_[j])) continue;
        effects_[i] = joined(effects_[i], effects_[j]);
        effects_.erase(effects_.begin() + static_cast<std::ptrdiff_t>(j));
        return true;
      }
    }
    return false;
  }

  const Innovations& innovations_;
  const Link& link_;
  const Search& search_;
  std::vector<Effect> effects_;
};

}  // namespace

std::vector<Effect> find_effects(const Innovations& innovations, const Search& search,
                                 const std::vector<Run>& runs, double tolerance) {
  EffectFinder finder(innovations, search);
  for (std::size_t i = 0; i < runs.size(); ++i) finder.explain(runs[i], i);
  return finder.finish(tolerance);
}

Vector residuals_without(const Link& link, const std::vector<Effect>& effects, const Effect* kept) {
  Vector residuals = link.residuals;
  for (const Effect& effect : effects) {
    if (&effect != kept) residuals -= effect.fitted;
  }
  return residuals;
}

}  // namespace msgranger
