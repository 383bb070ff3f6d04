// The one loop over resamples. A score says what its statistics are under any draw, and a scheme
// says what is drawn.
#ifndef MSGRANGER_CORE_RESAMPLE_RESAMPLER_H_
#define MSGRANGER_CORE_RESAMPLE_RESAMPLER_H_

#include <functional>
#include <vector>

#include "core/parallel.h"
#include "core/resample/scanner.h"

namespace msgranger {

// Flips that share a few vectors of signs, as the kernel's Flips describes them. Their sums cost a
// tenth of a matrix product's. No `units` if the weights have no such form.
struct Patterned {
  std::vector<Size> units;
  Matrix signs;
};

// A batch of resamples. Resample zero of every scheme is the observed data.
struct Draw {
  Index scheme;
  Matrix weights;  // a row for each resample: the units' signs, or surrogate residuals
  Array factors = Array::Ones(kBatch);   // what its statistics are multiplied by
  const Patterned* patterned = nullptr;  // the same weights, if they are known to have that form
  bool sums_only = false;  // whether `weights` may be left unset if they are patterned

  // out = weights * scores.
  void sum(const MatrixView& scores, MatrixSpan out) const;
  Matrix sums(const MatrixView& scores) const;
};

struct Scheme {
  Index count;
  // Fills a draw with the resamples from number `first` on, the same at every call.
  std::function<void(Index first, Draw& draw)> fill;
};

// `weights` is resamples x units, and `factors` may be empty, for ones.
Scheme weighted_units(Matrix weights, Array factors = {});

class Score {
 public:
  virtual ~Score() = default;

  const std::vector<Test>& tests() const { return tests_; }
  // Whether it reads a draw's weights through its sums alone.
  bool sums_only() const { return sums_only_; }
  // Gives the scanner the statistics of every test.
  virtual void evaluate(const Draw& draw, Scanner& scanner) = 0;

 protected:
  std::vector<Test> tests_;
  bool sums_only_ = false;
};

struct Resampled {
  std::vector<Test> tests;
  // Each test's statistic in each block. Where the schemes differ in it, this is the least.
  std::vector<Array> observed;
  std::vector<Matrix> masses;  // for each scheme, resamples x tests: the largest
};

Resampled resample(Score& score, const std::vector<Scheme>& schemes, const Poll& poll);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_RESAMPLE_RESAMPLER_H_
