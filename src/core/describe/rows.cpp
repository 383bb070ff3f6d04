#include "core/describe/rows.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/describe/direction.h"
#include "core/describe/onset.h"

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
    for (const auto& [direction, own] : predictions) {
      for (const Effect& effect : effects_of(own, links_)) add(own[effect.seed], -1, -1, effect);
    }
    for (const Effect& effect : effects_of(leads, pairs_)) {
      const Index lead = leads[effect.seed];
      add_lead(lead, effect, predictions[candidates_[lead].direction]);
    }
    for (Row& row : rows_) measure(row);
    return rows_;
  }

 private:
  std::vector<Effect> effects_of(const std::vector<Index>& group, const Views& views) const {
    std::vector<Seed> seeds;
    seeds.reserve(group.size());
    for (const Index i : group) seeds.push_back(candidates_[i].seed);
    return find_effects(seeds, views, responses_, poll_);
  }

  void add(Index prediction, Index lead, Index replaces, const Effect& effect) {
    rows_.push_back({prediction, lead, replaces, effect});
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
    constexpr Index kParts = 10;  // under one part in so many is too little to judge alone
    return is_one_way(kParts * (all.size - inside.size) < all.size ? odd : rest, prediction,
                      plan_.search);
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
      if (!fills(odd, effect, joined) && (own.mixed || !goes_on(odd, effect, joined))) continue;
      const auto known = std::find_if(rows_.begin(), rows_.end(), replaces);
      if (known != rows_.end() && !candidates_[known->lead].mixed) return;
      if (known != rows_.end()) continue;  // its direction may be the firmer
      if (own.mixed) joined.times = effect.times;
      add(row.prediction, lead, i, joined);
      return;
    }
    const auto held = std::find_if(predictions.begin(), predictions.end(),
                                   [&](Index i) { return effect.holds(candidates_[i].seed); });
    add(held == predictions.end() ? -1 : *held, lead, -1, effect);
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
  std::vector<Row> rows_;
};

}  // namespace

std::vector<Row> describe_rows(const std::vector<Candidate>& candidates, const Views& links,
                               const Views& measured, const Views& pairs, const RowPlan& plan,
                               const Poll& poll) {
  return RowMaker(candidates, links, measured, pairs, plan, poll).make();
}

}  // namespace msgranger
