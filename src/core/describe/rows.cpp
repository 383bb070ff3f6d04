#include "core/describe/rows.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/describe/direction.h"
#include "core/describe/onset.h"
#include "core/describe/unmixed.h"

namespace msgranger {
namespace {

class RowMaker {
 public:
  RowMaker(const std::vector<Candidate>& candidates, const Views& links, const Views& measured,
           const Views& pairs, const RowPlan& plan, const Poll& poll)
      : candidates_(candidates),
        links_(links),
        measured_(measured),
        pairs_(pairs),
        plan_(plan),
        poll_(poll) {}

  std::vector<Row> make() {
    // The leads of both directions are one group, since they share their odd part.
    std::map<Index, std::vector<Index>> predictions;
    std::vector<Index> leads;
    for (Index i = 0; i < static_cast<Index>(candidates_.size()); ++i) {
      (candidates_[i].lead ? leads : predictions[candidates_[i].direction]).push_back(i);
    }
    for (const auto& [direction, own] : predictions) add_predictions(own);
    for (const Effect& effect : find_effects(seeds_of(leads), pairs_, responses_, poll_)) {
      const Index lead = leads[effect.seed];
      add_lead(lead, effect, predictions[candidates_[lead].direction]);
    }
    for (Row& row : rows_) measure(row);
    return rows_;
  }

 private:
  std::vector<Seed> seeds_of(const std::vector<Index>& group) const {
    std::vector<Seed> seeds;
    seeds.reserve(group.size());
    for (const Index i : group) seeds.push_back(candidates_[i].seed);
    return seeds;
  }

  Unmixed& unmixed(Index pair) {
    return unmixed_.try_emplace(pair, pairs_(pair), plan_.search).first->second;
  }

  // Gives a direction's clusters in the order in which they describe it. From the first that
  // outlasts unmixing on, each takes its unmixed view, or is left out as the mixing itself. Unmixed
  // views have the negative numbers.
  std::vector<Seed> past_mixing(std::vector<Index>& group) {
    constexpr double kFirst = 24;    // more than noise gives the best of a direction's clusters
    constexpr double kFurther = 12;  // and any one of them
    std::map<Index, double> evidence;
    for (const Index i : group) {
      poll_();
      const Candidate& own = candidates_[i];
      evidence[i] = own.unmixed < 0 ? 0 : unmixed(own.unmixed).evidence(own.seed);
    }
    const auto is_clear = [&](Index i) { return evidence[i] > kFirst; };
    const auto is_mixing = [&](Index i) {
      return candidates_[i].unmixed >= 0 && evidence[i] < kFurther;
    };
    // Beyond doubt, the order of the clusters changes no verdict.
    const auto rank = [&](Index i) {
      return candidates_[i].seed.sure && is_clear(i) ? evidence[i] : 0;
    };
    std::stable_sort(group.begin(), group.end(),
                     [&](Index a, Index b) { return rank(a) > rank(b); });
    const auto first = std::find_if(group.begin(), group.end(), is_clear) - group.begin();
    group.erase(std::remove_if(group.begin() + first, group.end(), is_mixing), group.end());
    std::vector<Seed> seeds = seeds_of(group);
    for (auto i = static_cast<std::size_t>(first); i < group.size(); ++i) {
      const Index pair = candidates_[group[i]].unmixed;
      if (pair >= 0) seeds[i].view = -1 - pair;
    }
    return seeds;
  }

  void add_predictions(std::vector<Index> group) {
    const std::vector<Seed> seeds = past_mixing(group);
    const Views views = [&](Index i) -> const View& {
      return i < 0 ? unmixed(-1 - i).view() : links_(i);
    };
    for (const Effect& effect : find_effects(seeds, views, responses_, poll_)) {
      rows_.push_back({group[effect.seed], -1, -1, effect, seeds[effect.seed].view < 0});
    }
  }

  const Candidate& owner(const Row& row) const {
    return candidates_[row.lead < 0 ? row.prediction : row.lead];
  }

  // Whether a lead is present over a prediction's times and frequencies, at a good part of the size
  // that it has in its own. Mixing spreads a prediction far beyond any lead within it.
  bool fills(const View& odd, const Effect& lead, const Effect& prediction) const {
    constexpr double kOfTimes = 2.0 / 3;
    constexpr double kOfFrequencies = 0.55;  // edges at half the power are at 0.7 of the amplitude
    const auto keeps = [](const Estimate& there, const Estimate& own, double share) {
      // The lead's own place was chosen for being large, which adds about a standard error.
      return there.value >= share * (own.value - own.error);
    };
    const Response &own = responses_(odd, lead.times), &there = responses_(odd, prediction.times);
    const Estimate at_lead = there.amplitude(lead.peak.range);
    return keeps(at_lead, own.amplitude(lead.peak.range), kOfTimes) &&
           keeps(there.amplitude(prediction.peak.range), at_lead, kOfFrequencies);
  }

  // Without mixing, only the other direction can end a lead where its prediction goes on.
  bool goes_on(const View& odd, const Effect& lead, const Effect& prediction) const {
    const Span& all = prediction.times;
    const Span inside = overlap(lead.times, all);
    const View rest = odd.during(
        {{all.start, inside.start - all.start}, {end_of(inside), end_of(all) - end_of(inside)}});
    constexpr Index kParts = 10;     // under one part in so many is too little to judge alone
    constexpr double kLittle = 0.4;  // of the amplitude
    constexpr double kDoubt = 1.5;   // standard errors, so that noise does not part an effect
    return is_one_way(kParts * (all.size - inside.size) < all.size ? odd : rest, prediction,
                      plan_.search, kLittle, -kDoubt);
  }

  void add_lead(Index lead, const Effect& effect, const std::vector<Index>& predictions) {
    const Candidate& own = candidates_[lead];
    const Seed place{own.seed.view, own.seed.frequency, effect.times, false};
    for (Index i = 0; i < static_cast<Index>(rows_.size()); ++i) {
      const Row& row = rows_[i];
      if (row.lead >= 0 || owner(row).direction != own.direction) continue;
      const Index shorter = std::min(row.effect.times.size, effect.times.size);
      if (2 * overlap(row.effect.times, effect.times).size < shorter) continue;
      const Response& predicted = responses_(links_(owner(row).link), row.effect.times);
      const Index frequency = place.frequency < 0 ? effect.frequency : place.frequency;
      if (!row.effect.holds({0, frequency, effect.times, false}) &&
          predicted.stands_apart(frequency, row.effect.peak.top)) {
        continue;
      }
      Effect joined = row.effect;
      joined.take_in({place.view, place.frequency, overlap(joined.times, effect.times), false});
      const auto replaces = [i](const Row& other) { return other.replaces == i; };
      const View& odd = pairs_(own.seed.view);
      const bool of_mixing = own.mixed && !row.unmixed;
      if (!fills(odd, effect, joined) && (of_mixing || !goes_on(odd, effect, joined))) continue;
      const auto known = std::find_if(rows_.begin(), rows_.end(), replaces);
      if (known != rows_.end() && !candidates_[known->lead].mixed) return;
      if (known != rows_.end()) continue;  // its direction may be the firmer
      if (of_mixing) joined.times = effect.times;
      rows_.push_back({row.prediction, lead, i, joined});
      return;
    }
    const auto held = std::find_if(predictions.begin(), predictions.end(),
                                   [&](Index i) { return effect.holds(candidates_[i].seed); });
    rows_.push_back({held == predictions.end() ? -1 : *held, lead, -1, effect});
  }

  // The search for an onset begins halfway from the end of the effect before.
  Index earliest(const Row& row) const {
    Index time = 0;
    for (const Row& other : rows_) {
      const Index end = end_of(other.effect.times);
      if (owner(other).direction != owner(row).direction || end > row.effect.times.start) continue;
      time = std::max(time, (end + row.effect.times.start) / 2);
    }
    return time;
  }

  void measure(Row& row) const {
    poll_();
    const Search& search = plan_.search;
    const Effect& effect = row.effect;
    const Index link = row.prediction < 0 ? owner(row).link : candidates_[row.prediction].link;
    const Candidate& own = owner(row);
    if (own.lead) row.firm = is_firm(pairs_(own.seed.view), effect, search, own.mixed);
    if (link < 0) return;
    const Response& predicted = responses_(links_(link), effect.times);
    row.lag = predicted.lag(effect.frequency);
    const auto cycles = [&](double place) { return search.frequencies(0) * std::exp2(place / 4); };
    const auto last = static_cast<double>(search.frequencies.size() - 1);
    const bool flat = std::isnan(effect.peak.place);
    const double low = flat ? 0 : effect.peak.low, high = flat ? last : effect.peak.high;
    const double margin = std::max(1 - (high - low), 0.0) / 2;  // to a quarter octave
    row.strength = box_strength(measured_(link), effect.times, cycles(low - margin),
                                cycles(high + margin), row.lag);

    // Mixing predicts from the first lag and the first time on, so what begins when is then read
    // from the odd part, or not at all.
    if (own.mixed && !own.lead) return;
    const View& view = own.mixed ? pairs_(own.seed.view) : links_(link);
    const Response& response = responses_(view, effect.times);
    row.delay = response.delay(plan_.tolerance);
    row.sign = response.sign();
    if (!plan_.onsets) return;
    Effect seen = effect;
    seen.frequency = response.clearest(effect.peak.range);
    seen.shift = response.shift(seen.frequency);
    seen.kernel = response.kernel({0, search.frequencies.size()});
    row.onset = onset_steps(view, search, seen, earliest(row), *plan_.onsets, poll_);
  }

  const std::vector<Candidate>& candidates_;
  const Views& links_;
  const Views& measured_;
  const Views& pairs_;
  const RowPlan& plan_;
  const Poll& poll_;
  Responses responses_{plan_.search};
  std::map<Index, Unmixed> unmixed_;
  std::vector<Row> rows_;
};

}  // namespace

std::vector<Row> describe_rows(const std::vector<Candidate>& candidates, const Views& links,
                               const Views& measured, const Views& pairs, const RowPlan& plan,
                               const Poll& poll) {
  return RowMaker(candidates, links, measured, pairs, plan, poll).make();
}

}  // namespace msgranger
