#include "core/describe/effects.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/describe/intervals.h"
#include "core/score/frequencies.h"

namespace msgranger {
namespace {

bool has(Span span, Index place) { return place >= span.start && place < end_of(span); }

Span widened(Span span, Index by) { return {span.start - by, span.size + 2 * by}; }

// Whether either effect's peak lies among the other's frequencies.
bool alike(const Effect& one, const Effect& other) {
  return has(one.peak.range, other.peak.top) || has(other.peak.range, one.peak.top);
}

// The log likelihood ratio, at each of some times, of a response being present at some size.
struct Gains {
  Gains(const View& view, const Vector& kernel, Span times) {
    const Vector scores =
        view.filtered(kernel, times)
            .cwiseProduct(view.target.segment(times.start * view.rows, times.size * view.rows));
    const auto by_time = Matrix::Map(scores.data(), view.rows, times.size);
    linear = by_time.colwise().sum();
    squared = by_time.colwise().squaredNorm();
  }

  Array at(double size) const {
    constexpr double kMost = 3;  // no single time decides much, as an artefact's would
    return (size * linear - size * size / 2 * squared).min(kMost).max(-kMost);
  }

  Array linear, squared;
};

class EffectFinder {
 public:
  EffectFinder(const std::vector<Seed>& seeds, const Views& views, const Responses& responses)
      : seeds_(seeds), views_(views), responses_(responses), search_(responses.search()) {}

  void consider(std::size_t number) {
    Seed seed = seeds_[number];
    if (is_accounted_for(seed)) return;
    const View& view = views_(seed.view);
    const Response& first = responses_(view, seed.times);
    if (seed.frequency < 0) seed.frequency = first.clearest(grid());
    const Matrix totals =
        score_totals(view.target, view.target.cwiseAbs2(), view.rows,
                     view.terms(search_.frequencies(seed.frequency)), first.shift(seed.frequency));
    const Span whole{0, view.times()};
    const auto [core, evidence] = clearest_interval(totals, seed.times, briefest(seed.frequency));
    std::optional<Effect> effect = grow(view, search_.steady ? whole : core, seed.frequency, whole);
    if (!effect) {
      passed_.push_back(seed);
      return;
    }
    extend(*effect, view, seed, totals, evidence);
    effect->seed = number;
    // The clearest small part of an effect may be one episode of it.
    constexpr Index kParts = 8;
    const Span all = hull(effect->times, seed.times);
    const Span part =
        clearest_interval(totals, all, briefest(seed.frequency), all.size / kParts).first;
    for (const Span times : {effect->times, part}) {
      if (!search_.steady && times.size > 0 && add_episodes(*effect, times, view)) return;
    }
    seed.times = core;
    vouch_for(*effect, seed);
    add(*effect);
  }

  const std::vector<Effect>& effects() const { return effects_; }

 private:
  Span grid() const { return {0, search_.frequencies.size()}; }

  // Gives an effect a cluster that lies within it, so that the p-value is its own: a sure one, or
  // else its seed, which it is widened to hold.
  void vouch_for(Effect& effect, const Seed& seed) const {
    if (effect.holds(seed)) return;
    const auto own = std::find_if(seeds_.begin(), seeds_.end(), [&](Seed other) {
      if (other.frequency < 0) other.frequency = seed.frequency;
      return other.sure && other.view == seed.view && effect.holds(other);
    });
    if (own == seeds_.end()) return effect.take_in(seed);
    effect.seed = own - seeds_.begin();
  }

  // Beyond doubt, an effect may as well be more of one that it follows without a pause.
  void add(const Effect& effect) {
    const Seed& seed = seeds_[effect.seed];
    const auto before = std::find_if(effects_.begin(), effects_.end(), [&](const Effect& other) {
      return seed.sure && seeds_[other.seed].view == seed.view && adjoins(other, effect);
    });
    if (before == effects_.end()) return effects_.push_back(effect);
    before->times = hull(before->times, effect.times);
  }

  // An effect may come and go. Its response is then estimated from all its episodes, which share
  // their frequencies, and each takes the best cluster that it is in. False if there is only one.
  bool add_episodes(Effect effect, Span first, const View& view) {
    constexpr int kRounds = 3;
    const Span whole{0, view.times()};
    std::vector<Span> spans{first};
    for (int round = 0; round < kRounds; ++round) {
      const Response shared(view.during(spans), hull(spans.front(), spans.back()), search_);
      place(effect, shared);
      const Gains gains(view, shared.kernel(on_its_flanks(shared, effect.peak)), whole);
      // A response that was averaged over pauses is too weak, and one from a chosen stretch too
      // strong. Both are noisy, so only one fitted without the pauses may rule them out.
      Episodes best;
      for (const double size : {0.7, 1.0, 1.5, 2.5, 4.0, 8.0}) {
        Episodes found = best_episodes(gains.at(size));
        if (round == 0 && found.spans.size() < 2) continue;
        if (found.gain > best.gain) best = std::move(found);
      }
      spans = best.spans;
      if (spans.size() < 2) return false;
    }
    const std::size_t known = effects_.size();
    for (const Span span : spans) {
      effect.times = span;
      const auto own = std::find_if(seeds_.begin(), seeds_.end(), [&](const Seed& other) {
        const Index least = std::min(span.size, other.times.size);
        return other.view == seeds_[effect.seed].view &&
               2 * overlap(span, other.times).size >= least &&
               (other.frequency < 0 || has(effect.peak.range, other.frequency));
      });
      if (own == seeds_.end() || room(effect, span).size < span.size) continue;
      effect.seed = own - seeds_.begin();
      add(effect);
    }
    return effects_.size() > known;
  }

  // The frequencies around a peak, up to any other peak.
  Span on_its_flanks(const Response& response, const Peak& peak) const {
    Span span = peak.range;
    while (span.start > 0 && !response.stands_apart(span.start - 1, peak.top))
      span = hull(span, {span.start - 1, 1});
    while (end_of(span) < grid().size && !response.stands_apart(end_of(span), peak.top))
      ++span.size;
    return span;
  }

  void place(Effect& effect, const Response& response) const {
    effect.peak = response.peak(effect.frequency);
    effect.frequency = response.clearest(effect.peak.range);
    effect.shift = response.shift(effect.frequency);
    effect.kernel = response.kernel(overlap(widened(effect.peak.range, 2), grid()));
  }

  Index briefest(Index frequency) const {
    return msgranger::briefest(search_.frequencies(frequency));
  }

  bool adjoins(const Effect& one, const Effect& other) const {
    return alike(one, other) &&
           overlap(widened(one.times, briefest(one.frequency)), other.times).size > 0;
  }

  // Whether a cluster touches an effect in time, and lies at its frequencies or on their flank.
  bool is_accounted_for(const Seed& seed) {
    std::vector<std::pair<Span, Index>> beside;
    for (const Effect& effect : effects_) {
      const Span near = widened(effect.times, briefest(std::max(seed.frequency, effect.frequency)));
      if (overlap(near, seed.times).size == 0) continue;
      if (seed.frequency < 0 || has(effect.peak.range, seed.frequency)) return true;
      if (seeds_[effect.seed].reversed != seed.reversed) {
        // A lead's sign is easily wrong within half an octave of its frequencies.
        if (has(widened(effect.peak.range, 2), seed.frequency)) return true;
        continue;
      }
      const Span shared = overlap(effect.times, seed.times);
      beside.emplace_back(shared.size > 0 ? shared : seed.times, effect.peak.top);
    }
    // The same place shows at other time scales too, and need not be judged again.
    const auto repeats = [&](const Seed& other) {
      return other.frequency == seed.frequency && other.reversed == seed.reversed &&
             overlap(other.times, seed.times).size > 0;
    };
    if (!beside.empty() && std::any_of(passed_.begin(), passed_.end(), repeats)) return true;
    const bool flank = std::any_of(beside.begin(), beside.end(), [&](const auto& other) {
      return !responses_(views_(seed.view), other.first).stands_apart(seed.frequency, other.second);
    });
    if (flank) passed_.push_back(seed);
    return flank;
  }

  // The times of `within` around an effect that no other at its frequencies has.
  Span room(const Effect& effect, Span within) const {
    const Index middle = effect.times.start + effect.times.size / 2;
    for (const Effect& other : effects_) {
      if (!alike(effect, other)) continue;
      if (has(other.times, middle)) return {0, 0};
      within =
          overlap(within, other.times.start > middle ? Span{0, other.times.start}
                                                     : Span{end_of(other.times), end_of(within)});
    }
    return within;
  }

  // Where in `room` an effect is present, given what it would be at all times.
  Span find_times(const View& view, const Effect& effect, Span room) const {
    constexpr double kMostEdge = 6;  // no single jump decides much
    constexpr double kJump = 6;      // the variance of a jump's scores, relative to the noise's
    const Span seed = overlap(effect.times, room);
    const Array gains = Gains(view, effect.kernel, room).at(1);
    // An input that is switched abruptly makes the target jump, which its own past cannot predict.
    // That residual follows the source too, but at another size and phase than the later ones.
    const Matrix totals =
        score_totals(view.target, (view.scale.array() > 0).cast<double>(), view.rows,
                     view.terms(search_.frequencies(effect.frequency)), effect.shift)
            .middleCols(room.start, room.size);
    const Array squares =
        totals.topRows(2).colwise().squaredNorm().array() / (totals.row(2).array() + 1e-100);
    const Array jumps = squares * kJump / (2 + 2 * kJump) - std::log1p(kJump) - gains.max(0);
    const Array edges = ((1 + jumps.min(kMostEdge).exp()) / 2).log();
    const Span found = present_interval(gains, edges, {seed.start - room.start, seed.size},
                                        room.start == 0, end_of(room) == view.times());
    return {room.start + found.start, found.size};
  }

  // Finds an effect's frequencies from its times, and its times from its frequencies, in turn.
  // Gives nothing if that leads into a known effect.
  std::optional<Effect> grow(const View& view, Span times, Index frequency, Span within) const {
    constexpr int kRounds = 3;
    constexpr Index kGrowth = 5;  // in one round, which keeps a long recording's cost linear
    Effect effect{};
    effect.frequency = frequency;
    for (int round = 0;; ++round) {
      effect.times = times;
      place(effect, responses_(view, times));
      const Span free = room(effect, overlap(within, widened(times, kGrowth * times.size)));
      if (free.size == 0) return {};
      if (round == kRounds || search_.steady) return effect;
      times = find_times(view, effect, free);
      if (times.size < briefest(effect.frequency)) return effect;
      if (times.start == effect.times.start && times.size == effect.times.size) return effect;
    }
  }

  // An effect ends where it falls to half. Where its cluster goes on from there, clearly and
  // without a pause, that is the same effect at another size or phase.
  void extend(Effect& effect, const View& view, const Seed& seed, const Matrix& totals,
              double evidence) const {
    constexpr double kClear = 30;  // a chi-squared statistic, about what the test asks of a cluster
    constexpr double kFringe = 0.05;  // the share of the evidence that a smooth edge leaves outside
    const Index cycle = briefest(seed.frequency);
    for (const bool later : {false, true}) {
      for (;;) {
        const Span side = later ? Span{end_of(effect.times), view.times() - end_of(effect.times)}
                                : Span{0, effect.times.start};
        const auto [core, more] = clearest_interval(totals, overlap(side, seed.times), cycle);
        if (more < std::max(kClear, kFringe * evidence)) break;
        const std::optional<Effect> next = grow(view, core, seed.frequency, side);
        if (!next || !adjoins(effect, *next)) break;
        effect.times = hull(effect.times, next->times);
      }
    }
  }

  const std::vector<Seed>& seeds_;
  const Views& views_;
  const Responses& responses_;
  const Search& search_;
  std::vector<Effect> effects_;
  std::vector<Seed> passed_;  // clusters that were found to lie on an effect's flank
};

}  // namespace

bool Effect::holds(const Seed& cluster) const {
  return (cluster.frequency < 0 || has(peak.range, cluster.frequency)) &&
         2 * overlap(times, cluster.times).size >= cluster.times.size;
}

void Effect::take_in(const Seed& cluster) {
  if (2 * overlap(times, cluster.times).size < cluster.times.size)
    times = hull(times, cluster.times);
  if (cluster.frequency < 0 || has(peak.range, cluster.frequency)) return;
  peak.range = hull(peak.range, {cluster.frequency, 1});
  peak.low = std::min(peak.low, static_cast<double>(cluster.frequency));
  peak.high = std::max(peak.high, static_cast<double>(cluster.frequency));
}

std::vector<Effect> find_effects(const std::vector<Seed>& seeds, const Views& views,
                                 const Responses& responses, const Poll& poll) {
  EffectFinder finder(seeds, views, responses);
  for (std::size_t number = 0; number < seeds.size(); ++number) {
    poll();
    finder.consider(number);
  }
  return finder.effects();
}

}  // namespace msgranger
