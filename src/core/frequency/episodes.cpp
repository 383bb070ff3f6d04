#include "core/frequency/episodes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "core/frequency/frequency_test.h"
#include "core/frequency/intervals.h"

namespace msgranger {
namespace {

// The chi-squared statistic that a run needs beside the episodes that are known.
constexpr double kNewEvidence = 36;
// The nats that it costs to switch an effect on or off, so that noise hardly ever makes an episode.
constexpr double kSwitch = 7;

struct Episodes {
  std::vector<Span> spans;
  double gain = 0;  // the log likelihood ratio, less the cost of the switches
};

// The most likely course of an effect that is either on or off, by Viterbi's algorithm. `gains` are
// the log likelihood ratios of its presence at each time.
Episodes best_episodes(const Array& gains) {
  // How much better it is to be on than off, given the times so far.
  Array ahead(gains.size());
  double before = 0;
  Episodes found;
  for (Index t = 0; t < gains.size(); ++t) {
    found.gain += std::max(before - kSwitch, 0.0);
    before = ahead(t) = std::clamp(before, -kSwitch, kSwitch) + gains(t);
  }
  found.gain += std::max(before, 0.0);
  bool on = before > 0;
  Index end = gains.size();
  for (Index t = gains.size() - 1; t >= 0; --t) {
    if (on && (t == 0 || ahead(t - 1) < -kSwitch)) {
      found.spans.push_back({t, end - t});
      on = false;
    } else if (!on && t > 0 && ahead(t - 1) > kSwitch) {
      end = t;
      on = true;
    }
  }
  std::reverse(found.spans.begin(), found.spans.end());
  return found;
}

// Values of a link's observations, but zero outside some spans.
Vector within(const Link& link, Vector values, const std::vector<Span>& spans) {
  for (const Span pause : remainder({0, link.times()}, spans)) {
    values.segment(pause.start * link.trials, pause.size * link.trials).setZero();
  }
  return values;
}

// The response that some episodes share, at the frequencies that they can resolve.
// Places are counted on the whole grid.
class SharedResponse {
 public:
  // `spans` are in order, and `residuals` stand in for the link's. It peaks near `frequency`.
  SharedResponse(const Innovations& innovations, const Vector& residuals, const Search& search,
                 const std::vector<Span>& spans, Index frequency)
      : innovations_(innovations),
        residuals_(within(innovations.link, residuals, spans)),
        first_(std::min(frequency, (search.frequencies < lowest(spans)).count())),
        search_{search.frequencies.tail(search.frequencies.size() - first_), search.reach, false},
        response_(innovations, residuals_, hull(spans.front(), spans.back()), search_),
        // Without trials to average over, noise at the lowest frequencies would pass for the peak.
        peak_(response_.peak(frequency - first_, response_.evidence({frequency - first_, 1}) / 3)) {
  }

  Index top() const { return first_ + peak_.top; }

  // Whether the effect, or its spill, shows at a frequency.
  bool shows(Index frequency) const {
    const Index own = frequency - first_;
    return own < 0 || overlap(peak_.range, {own, 1}).size > 0 ||
           !response_.stands_apart(own, peak_.top);
  }

  // What it would add to the residuals, if it were always present.
  Vector fitted() const { return innovations_.filtered(response_.kernel(around_peak())); }

  // The same for the frequencies of its peak alone, which no other effect can have a share in.
  Vector fitted_peak() const {
    const Span wide{peak_.range.start - 2, peak_.range.size + 4};
    return innovations_.filtered(response_.kernel(overlap(wide, around_peak())));
  }

  // One episode has its own strength. It tells too little of the rest, which all of them share.
  Effect episode(Span times, std::size_t run, double tolerance) const {
    Effect effect{};
    effect.run = run;
    effect.times = times;
    effect.peak = peak_;
    effect.peak.top += first_;
    effect.peak.range.start += first_;
    for (double* place : {&effect.peak.place, &effect.peak.low, &effect.peak.high}) {
      *place += static_cast<double>(first_);
    }
    effect.delay = response_.delay(tolerance);
    const Span clear = overlap({response_.clearest(peak_.range) - 3, 7}, peak_.range);
    effect.strength = Response(innovations_, residuals_, times, search_).strength(clear);
    return effect;
  }

 private:
  // It has three cycles in one episode, as in a trial, and enough in all to be more than noise.
  static double lowest(const std::vector<Span>& spans) {
    double longest = 0;
    double total = 0;
    for (const Span span : spans) {
      longest = std::max(longest, static_cast<double>(span.size));
      total += static_cast<double>(span.size);
    }
    return std::max(3 / longest, 20 / total);
  }

  // The run of the response's own frequencies at which the effect shows.
  Span around_peak() const {
    Index low = top();
    Index high = top();
    while (low > first_ && shows(low - 1)) --low;
    while (high + 1 < first_ + search_.frequencies.size() && shows(high + 1)) ++high;
    return {low - first_, high - low + 1};
  }

  const Innovations& innovations_;
  Vector residuals_;  // zero outside the episodes
  Index first_;
  Search search_;
  Response response_;
  Peak peak_;
};

class EpisodeFinder {
 public:
  EpisodeFinder(const Innovations& innovations, const Search& search, const std::vector<Run>& runs)
      : innovations_(innovations),
        link_(innovations.link),
        search_(search),
        runs_(runs),
        residuals_(link_.residuals),
        taken_(search.frequencies.size()) {}

  // Adds whatever a run shows beyond the effects so far.
  void explain(std::size_t number, double tolerance) {
    Run run = runs_[number];
    const bool touched = std::any_of(effects_.begin(), effects_.end(), [&](const Effect& effect) {
      return overlap(effect.times, run.times).size > 0;
    });
    if (run.frequency < 0) {
      if (touched) return;
      run.frequency = Response(innovations_, link_.residuals, run.times, search_)
                          .clearest({0, search_.frequencies.size()});
    }
    const std::pair<Span, double> seed = clearest_rest(run);
    if (seed.first.size == 0 || (touched && seed.second < kNewEvidence)) return;

    // The first guess comes from one stretch, and the later ones from all that resemble it.
    constexpr int kRounds = 3;
    std::vector<Span> spans{seed.first};
    std::optional<SharedResponse> shared;
    shared.emplace(innovations_, residuals_, search_, spans, run.frequency);
    if (2 * shared_times(spans, taken_[shared->top()]) > seed.first.size) {
      taken_[run.frequency].push_back(seed.first);  // it is the fringe of known episodes
      return;
    }
    for (int round = 0; round < kRounds; ++round) {
      std::vector<Span> found = find_spans(shared->fitted(), shared->top());
      // A run vouches for a response only if that is present in it.
      if (shared_times(found, {run.times}) == 0) break;
      const Index most = std::max(shared_times(found, found), shared_times(spans, spans));
      const bool settled = 10 * shared_times(found, spans) > 9 * most;
      spans = std::move(found);
      if (settled) break;
      shared.emplace(innovations_, residuals_, search_, spans, run.frequency);
    }

    residuals_ -= within(link_, shared->fitted_peak(), spans);
    for (const Span span : spans) {
      effects_.push_back(shared->episode(span, best_run(span, number), tolerance));
    }
    for (Index f = 0; f < search_.frequencies.size(); ++f) {
      if (f == run.frequency || shared->shows(f)) {
        taken_[f].insert(taken_[f].end(), spans.begin(), spans.end());
      }
    }
  }

  const std::vector<Effect>& effects() const { return effects_; }

 private:
  static Index shared_times(const std::vector<Span>& some, const std::vector<Span>& others) {
    Index total = 0;
    for (const Span one : some) {
      for (const Span other : others) total += overlap(one, other).size;
    }
    return total;
  }

  // The strongest run that touches an episode, from the one that led to it on; or else that one.
  std::size_t best_run(Span times, std::size_t first) const {
    for (std::size_t i = first; i < runs_.size(); ++i) {
      if (overlap(runs_[i].times, times).size > 0) return i;
    }
    return first;
  }

  // For each delayed copy of a frequency's terms, 3 x blocks, as for clearest_interval().
  const std::vector<Matrix>& totals(Index frequency) {
    std::vector<Matrix>& copies = totals_[frequency];
    if (!copies.empty()) return copies;
    const Matrix terms = innovations_.terms(search_.frequencies.segment(frequency, 1));
    const Vector noise = link_.residuals.cwiseAbs2();
    for (const Index delay : copy_delays(search_.frequencies(frequency), search_.reach)) {
      copies.push_back(
          sum_blocks(score_totals(link_, noise, terms, delay), {link_.times(), link_.block}));
    }
    return copies;
  }

  // The clearest stretch of a run outside the episodes at its frequency, and its statistic.
  std::pair<Span, double> clearest_rest(const Run& run) {
    const Index block = link_.block;
    const Index cycle = std::lround(1 / search_.frequencies(run.frequency));
    std::vector<Span> taken = taken_[run.frequency];
    for (Span& span : taken) span = {span.start - cycle - block, span.size + 2 * (cycle + block)};
    std::pair<Span, double> best{{0, 0}, 0};
    for (const Span free : remainder(run.times, taken)) {
      const Span blocks{free.start / block, (end_of(free) - 1) / block + 1 - free.start / block};
      for (const Matrix& copy : totals(run.frequency)) {
        const auto [span, evidence] = clearest_interval(copy, blocks, 1 + cycle / block);
        if (evidence > best.second) best = {{span.start * block, span.size * block}, evidence};
      }
    }
    return best;
  }

  // The times at which a response is present, and no other effect is known at its peak.
  std::vector<Span> find_spans(const Vector& fitted, Index top) const {
    constexpr double kMostGain = 3;  // no single time decides much, as an artefact's would
    const auto by_time = [&](const Vector& values) -> Array {
      Array sums = Matrix::Map(values.data(), link_.trials, link_.times()).colwise().sum();
      return sums;
    };
    const Array scores = by_time(fitted.cwiseProduct(residuals_));
    const Array energy = by_time(fitted.cwiseAbs2());
    // A response that was averaged over pauses is too weak, and one from a chosen stretch too
    // strong.
    Episodes best;
    for (const double size : {0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 5.0, 8.0, 13.0, 20.0}) {
      Array gains = (size * scores - size * size / 2 * energy).min(kMostGain).max(-kMostGain);
      for (const Effect& known : effects_) {
        if (overlap(known.peak.range, {top - 1, 3}).size == 0) continue;
        gains.segment(known.times.start, known.times.size) = -kSwitch;
      }
      Episodes found = best_episodes(gains);
      if (found.gain > best.gain) best = std::move(found);
    }
    return best.spans;
  }

  const Innovations& innovations_;
  const Link& link_;
  const Search& search_;
  const std::vector<Run>& runs_;
  Vector residuals_;                      // less the effects so far
  std::vector<std::vector<Span>> taken_;  // at each frequency, the episodes that show there
  std::map<Index, std::vector<Matrix>> totals_;
  std::vector<Effect> effects_;
};

}  // namespace

std::vector<Effect> find_episodes(const Innovations& innovations, const Search& search,
                                  const std::vector<Run>& runs, double tolerance,
                                  const Poll& poll) {
  EpisodeFinder finder(innovations, search, runs);
  for (std::size_t number = 0; number < runs.size(); ++number) {
    poll();
    finder.explain(number, tolerance);
  }
  return finder.effects();
}

}  // namespace msgranger
