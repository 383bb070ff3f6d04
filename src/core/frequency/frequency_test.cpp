#include "core/frequency/frequency_test.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/frequency/band_pass.h"
#include "core/frequency/stretches.h"
#include "core/linalg/dense.h"

namespace msgranger {
namespace {

// One frequency's copies, and the time scales at which each is tested.
class FrequencyScan {
 public:
  FrequencyScan(double frequency, const Link& link, bool steady)
      : stretch_(link.block > 1 ? stretch_length(frequency) : 0),
        scales_(link.block > 1 ? stretch_scales(frequency, link.times(), link.block)
                : steady       ? std::vector<Blocks>{{link.times(), link.times()}}
                               : time_scales(frequency, link.times())),
        grain_(link.block > 1 ? scales_[0].size : 1),
        copies_(scales_.size()) {}

  // `variance` is the last row of the copy's totals.
  void add(const MatrixView& terms, Index delay, const Matrix& variance,
           std::vector<DelayedTerms>& sets) {
    // An effect that is briefer than its delay is not looked for, which keeps the cost linear.
    std::size_t scale = 0;
    while (scale + 1 < scales_.size() && 2 * scales_[scale].size < delay) ++scale;
    Window& window = windows_.emplace_back(Window{sets.size(), scale, {}});
    sets.push_back({terms, delay, scales_[scale], stretch_});
    Matrix sums = sum_blocks(variance, scales_[scale]);
    for (; scale < scales_.size(); ++scale, sums = pool_blocks(sums, 1)) {
      const Array smoothed = smooth_blocks(sums, 1, kSide * kSide).row(0);
      window.precisions.emplace_back((sums.row(0).transpose().array() > 0).select(1 / smoothed, 0));
      ++copies_[scale];
    }
  }

  ResampledTest empty_test(double threshold, const std::vector<Index>& counts) const {
    const auto scales = static_cast<Index>(scales_.size());
    ResampledTest test{Matrix(in_grains(0).times, scales), Array::Constant(1, threshold), {}};
    for (const Index count : counts) test.null_masses.emplace_back(count, scales);
    return test;
  }

  void scan(const BlockResampler::Draw& draw, ResampledTest& test) const {
    std::vector<Matrix> best;
    best.reserve(scales_.size());
    for (const Blocks& blocks : scales_) best.emplace_back(Matrix::Zero(kBatch, blocks.count()));
    for (const Window& window : windows_) {
      Matrix sums = draw.sums(window.set);
      std::size_t scale = window.first_scale;
      for (const Array& precision : window.precisions) {
        if (scale > window.first_scale) sums = pool_blocks(sums, 2);
        const double penalty = &window == windows_.data() ? 0 : delay_penalty(copies_[scale]);
        raise(best[scale++], sums, precision, draw.factors, penalty);
      }
    }
    for (std::size_t scale = 0; scale < scales_.size(); ++scale) {
      BlockScan scan(in_grains(scale), test.thresholds(0));
      for (Index block = 0; block < best[scale].cols(); ++block) scan.step(best[scale].col(block));
      scan.record(draw.first, static_cast<Index>(scale), draw.scheme, test);
    }
  }

  // Counts a cluster's edges in samples.
  void place(Cluster& cluster) const {
    cluster.start *= grain_;
    cluster.end = std::min((cluster.end + 1) * grain_, scales_[0].times) - 1;
  }

 private:
  Blocks in_grains(std::size_t scale) const {
    return {Blocks{scales_[0].times, grain_}.count(), scales_[scale].size / grain_};
  }

  struct Window {
    std::size_t set;
    std::size_t first_scale;
    std::vector<Array> precisions;  // of each block's smoothed scores, from that scale on
  };

  // Raises `best` to a copy's statistics. It smooths as smooth_blocks() does, but without a copy.
  static void raise(Matrix& best, const Matrix& sums, const Array& precision, const Batch& factors,
                    double penalty) {
    static const Batch none = Batch::Zero();
    const auto at = [&](Index column) {
      return Batch::Map(column < 0 || column >= sums.cols() ? none.data()
                                                            : sums.col(column).data());
    };
    const auto squared = [&](Index column) {
      return (at(column) + kSide * (at(column - 2) + at(column + 2))).square();
    };
    for (Index block = 0; block < best.cols(); ++block) {
      auto now = Batch::Map(best.col(block).data());
      now = now.max((squared(2 * block) + squared(2 * block + 1)) * factors * precision(block) -
                    penalty);
    }
  }

  Index stretch_;
  std::vector<Blocks> scales_;
  Index grain_;  // the samples in one time of the test, so that a long one keeps few statistics
  std::vector<std::size_t> copies_;  // at each scale
  std::vector<Window> windows_;
};

// One frequency's strength over time, under a Gaussian window, from its best copy at each time.
class StrengthCourse {
 public:
  // `retained` is the share of the terms' variance that the nuisance left.
  StrengthCourse(const Link& link, double frequency, const Blocks& blocks, double retained)
      : blocks_(blocks), best_(Array::Constant(blocks.count(), -1)), strength_(best_ * 0) {
    // The window is wide enough to hold a cycle, and to keep the noise low with few trials.
    const double cycles = std::max(0.5, 15.0 / static_cast<double>(link.trials));
    const double parts = link.block > 1 ? 1000 : 60;
    const double width =
        std::max(cycles / frequency, static_cast<double>(blocks.times) / parts) / blocks.size;
    const Array places = Array::LinSpaced(blocks.count(), 0, blocks.count() - 1) / width;
    window_.resize(places.size(), places.size());
    for (Index i = 0; i < places.size(); ++i) {
      window_.col(i) = (-0.5 * (places - places(i)).square().min(100)).exp();
    }
    squares_ = window_.cwiseAbs2();
    const Matrix present =
        Matrix::Map(link.present.data(), link.trials, blocks.times).colwise().sum();
    // Early in the trial the terms have only their first lags, and so less energy.
    const Vector taps = BandPass(frequency).taps().rowwise().squaredNorm();
    Matrix energies = present;
    double energy = 0;
    for (Index t = 0; t < blocks.times; ++t) {
      energies(t) *= energy;
      if (t < taps.size()) energy += taps(t);
    }
    const Matrix counts = sum_blocks(present, blocks).transpose();
    unit_ = retained / 2 * product(squares_, sum_blocks(energies, blocks).transpose()).array() /
            product(window_, counts).array().square();
    unit_ = (counts.array() > 0).select(unit_, std::numeric_limits<double>::quiet_NaN());
  }

  void add(const Matrix& totals, double penalty) {
    const Matrix sums = sum_blocks(totals, blocks_).transpose();
    const Array variance = product(squares_, sums.col(2));
    const Array squares = product(window_, sums.leftCols(2)).rowwise().squaredNorm();
    const Array statistic = (variance > 0).select(squares / variance, 0);
    strength_ = (statistic - penalty > best_).select(statistic - 2 - penalty, strength_);
    best_ = best_.max(statistic - penalty);
  }

  Array nats() const { return (strength_ * unit_).unaryExpr(&to_nats); }

 private:
  Blocks blocks_;
  Matrix window_;
  Matrix squares_;
  Array unit_;  // the share that one unit of the statistic stands for
  Array best_;
  Array strength_;
};

}  // namespace

std::vector<Index> copy_delays(double frequency, Index reach) {
  std::vector<Index> delays{0};
  const Index cycle = std::lround(1 / frequency);
  while (delays.back() + cycle < reach) delays.push_back(delays.back() + cycle);
  return delays;
}

double delay_penalty(std::size_t copies) { return 2 * std::log(static_cast<double>(copies)) + 2; }

double to_nats(double share) {
  constexpr double kMost = 0.95;  // an estimate can exceed one
  return -std::log1p(-std::clamp(share, 0.0, kMost));
}

FrequencyTest test_frequencies(const Innovations& innovations, const Search& search,
                               const FrequencyPlan& plan, const Resamples& resamples,
                               const Poll& poll) {
  const Link& link = innovations.link;
  Matrix terms = innovations.terms(search.frequencies);
  const Array before = terms.colwise().squaredNorm();
  remove_nuisance_fit(innovations, terms);

  const BlockResampler resampler(link, resamples);
  const Blocks shown{link.times(), plan.step};
  Matrix strength(shown.count(), search.frequencies.size());
  std::vector<DelayedTerms> sets;
  std::vector<FrequencyScan> scans;
  std::vector<ResampledTest> tests;
  for (Index f = 0; f < search.frequencies.size(); ++f) {
    poll();
    const double frequency = search.frequencies(f);
    const auto pair = terms.middleCols(2 * f, 2);
    const bool tested = std::binary_search(plan.tested.begin(), plan.tested.end(), f);
    if (tested) scans.emplace_back(frequency, link, search.steady);
    StrengthCourse course(link, frequency, shown,
                          pair.squaredNorm() / before.segment(2 * f, 2).sum());
    const std::vector<Index> delays = copy_delays(frequency, search.reach);
    for (const Index delay : delays) {
      const Matrix totals = resampler.totals(pair, delay);
      if (tested) scans.back().add(pair, delay, totals.row(2), sets);
      course.add(totals, delay == 0 ? 0 : delay_penalty(delays.size()));
    }
    strength.col(f) = course.nats();
    if (tested) tests.push_back(scans.back().empty_test(plan.threshold, resampler.counts()));
  }
  resampler.run(sets, poll, [&](const BlockResampler::Draw& draw) {
    for (std::size_t f = 0; f < scans.size(); ++f) scans[f].scan(draw, tests[f]);
  });
  ScoredClusters scored = score_frequencies(tests);
  for (Cluster& cluster : scored.clusters) scans[cluster.band].place(cluster);
  return {scored, strength};
}

}  // namespace msgranger
