// The score of a link over time and frequency.
//
// A frequency's terms notice delays of up to about a cycle. Longer ones get copies of the terms, a
// cycle apart, and the statistic is that of the best copy less a penalty for the search.
#ifndef MSGRANGER_CORE_SCORE_FREQUENCIES_H_
#define MSGRANGER_CORE_SCORE_FREQUENCIES_H_

#include <vector>

#include "core/link/innovations.h"
#include "core/resample/resampler.h"

namespace msgranger {

// The delays of a frequency's copies, from zero on.
std::vector<Index> copy_delays(double frequency, Index reach);

// What a statistic loses if it is that of one of several delayed copies.
double delay_penalty(std::size_t copies);

// 3 x n: at each time the scores of two terms that act after a delay, and the variance of each.
// `noise` is the variance of each of the `residuals`.
Matrix score_totals(const Vector& residuals, const Vector& noise, Index trials,
                    const MatrixView& terms, Index delay);

// The frequencies at the `tested` places on the grid.
Array tested_frequencies(const Search& search, const std::vector<int>& tested);

// A test's `band` is its frequency's place on the grid. The innovations must outlive the score.
class FrequencyScore : public Score {
 public:
  // `tested` are places on the grid. The draws are sign flips, or else surrogates. Flips of a link
  // without nuisance may take the `unweighted` terms of its source, which other links then share.
  FrequencyScore(const Innovations& innovations, const Search& search,
                 const std::vector<int>& tested, double threshold, bool flips,
                 const Matrix* unweighted = nullptr);

  void evaluate(const Draw& draw, Scanner& scanner) override;

 private:
  struct Copy {
    Index delay;
    Index first_test;               // the finest time scale at which it is tried
    Matrix scores;                  // for flips: of each trial in each block, or of each stretch
    std::vector<Array> precisions;  // of each block's smoothed scores, from that scale on
  };
  struct Frequency {
    Index stretch;  // in a long recording, the samples that share a sign; it divides a block
    Span tests;
    std::vector<Copy> copies;
  };

  Copy make_copy(const Frequency& frequency, const Vector& target, const MatrixView& terms,
                 Index delay) const;
  // Writes kBatch x (2 blocks) into sums_.
  void add_up(const Draw& draw, std::size_t frequency, const Copy& copy);

  const Link& link_;
  bool flips_;
  Matrix terms_;  // nN x 2F, for surrogates
  std::vector<Frequency> frequencies_;
  Matrix sums_, pooled_, best_;  // scratch
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SCORE_FREQUENCIES_H_
