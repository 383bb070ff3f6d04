// The sums of a link's scores in blocks of time, under sign flips or surrogates alike.
#ifndef MSGRANGER_CORE_FREQUENCY_BLOCK_RESAMPLER_H_
#define MSGRANGER_CORE_FREQUENCY_BLOCK_RESAMPLER_H_

#include <functional>
#include <vector>

#include "core/frequency/blocks.h"
#include "core/inference/flips.h"
#include "core/inference/surrogates.h"

namespace msgranger {

// Flips of trials or, if there are none, the surrogates of a link.
struct Resamples {
  Flips flips;
  std::function<std::vector<Surrogates>(const Link&)> surrogates;
};

// A cosine and a sine term that act after a delay.
struct DelayedTerms {
  MatrixView terms;  // nN x 2
  Index delay;
  Blocks blocks;
  Index stretch = 0;  // in a long recording, the samples that share a sign; it divides a block
};

// 3 x n: at each time the observed scores of two terms, and the variance of each. `noise` is the
// variance of each residual.
Matrix score_totals(const Link& link, const Vector& noise, const MatrixView& terms, Index delay);

class BlockResampler {
 public:
  // The arguments must outlive it.
  BlockResampler(const Link& link, const Resamples& resamples);

  // How many resamples each scheme has.
  std::vector<Index> counts() const;

  Matrix totals(const MatrixView& terms, Index delay) const {
    return score_totals(link_, noise_, terms, delay);
  }

  struct Draw {
    Index scheme;
    Index first;                              // the number of the batch's first resample
    Batch factors;                            // what its statistics are multiplied by
    std::function<Matrix(std::size_t)> sums;  // kBatch x (2 blocks), for one of the sets of terms
  };

  // Visits every batch of every scheme.
  void run(const std::vector<DelayedTerms>& sets, const Poll& poll,
           const std::function<void(const Draw&)>& visit) const;

 private:
  const Link& link_;
  const Flips& flips_;
  std::vector<Surrogates> schemes_;
  Vector noise_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_BLOCK_RESAMPLER_H_
