#include "core/frequency/effects.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/frequency/band_pass.h"
#include "core/frequency/frequency_test.h"
#include "core/frequency/intervals.h"

namespace msgranger {
namespace {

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
      run.frequency = response(run.times).clearest({0, search_.frequencies.size()});
    }
    // Beside a known effect, this much evidence is needed: about what the test asks of a cluster.
    constexpr double kNewEvidence = 30;
    const Matrix totals = run_totals(run);
    const double whole = clearest_interval(totals, run.times).second;
    for (std::vector<Span> tried;;) {
      std::vector<Span> taken = tried;
      const Index cycle = std::lround(1 / search_.frequencies(run.frequency));
      for (const Effect& effect : effects_) {
        const Span near{effect.times.start - cycle, effect.times.size + 2 * cycle};
        const Span shared = overlap(near, run.times);
        if (shared.size > 0 && shows(run, effect, shared)) taken.push_back(near);
      }
      std::pair<Span, double> seed{{0, 0}, 0};
      for (const Span free : remainder(run.times, taken)) {
        const auto found = clearest_interval(totals, free);
        if (found.second > seed.second) seed = found;
      }
      if (seed.first.size == 0 || (!taken.empty() && seed.second < kNewEvidence) ||
          seed.second < whole / 20) {
        return;
      }
      tried.push_back(seed.first);
      add(grow(seed.first, run.frequency, number));
    }
  }

  std::vector<Effect> finish(double tolerance) {
    for (Effect& effect : effects_) {
      const Response response(innovations_, residuals_without(link_, effects_, &effect),
                              effect.times, search_);
      effect.strength = response.strength(effect.peak.range);
      effect.delay = response.delay(tolerance);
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
    return !response(inside.size > 0 ? inside : shared).falls(run.frequency, effect.peak.top);
  }

  // Finds an effect's frequencies from its times, and its times from its frequencies, in turn.
  Effect grow(Span seed, Index frequency, std::size_t number) const {
    constexpr int kRounds = 3;
    Effect effect{number, seed, {}, frequency, 0, {}, 0, 0};
    effect.peak.top = frequency;
    for (int round = 0;; ++round) {
      const Response now = response(effect.times);
      effect.peak = now.peak(effect.peak.top);
      effect.frequency = now.clearest(effect.peak.range);
      effect.shift = now.shift(effect.frequency);
      const Span wide = overlap({effect.peak.range.start - 2, effect.peak.range.size + 4},
                                {0, search_.frequencies.size()});
      effect.fitted = innovations_.filtered(now.kernel(wide));
      if (round == kRounds) break;
      // The log likelihood ratio of the effect's presence at each time.
      const Vector scores = effect.fitted.cwiseProduct(link_.residuals);
      const Array gains = by_time(scores - scores.cwiseAbs2() / 2);
      const Span times = present_interval(gains, effect.times, room(effect));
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

  // An effect that adjoins one at its frequencies is a weaker stretch of that one.
  void add(const Effect& effect) {
    Effect joined = effect;
    std::optional<std::size_t> place;
    for (std::size_t i = effects_.size(); i-- > 0;) {
      const Effect& other = effects_[i];
      const Span near{other.times.start - 1, other.times.size + 2};
      if (!alike(effect, other) || overlap(near, effect.times).size == 0) continue;
      const Span times = hull(joined.times, other.times);
      const Vector fitted = (other.fitted.array() != 0).select(other.fitted, joined.fitted);
      joined = other;
      joined.times = times;
      joined.fitted = fitted;
      effects_.erase(effects_.begin() + static_cast<std::ptrdiff_t>(i));
      place = i;
    }
    effects_.insert(effects_.begin() + static_cast<std::ptrdiff_t>(place.value_or(effects_.size())),
                    joined);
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
