// Follows the clusters of a batch of resamples through time, keeping only each one's largest mass.
//
// A cluster is a run of blocks at which a statistic is above its threshold. Its mass is the sum of
// the excess over its times.
#ifndef MSGRANGER_CORE_RESAMPLE_SCANNER_H_
#define MSGRANGER_CORE_RESAMPLE_SCANNER_H_

#include <optional>
#include <vector>

#include "core/linalg/kernels.h"
#include "core/link/blocks.h"

namespace msgranger {

// Resamples are handled this many at a time: enough to fill the vector units, few enough to stay in
// the cache.
constexpr Index kBatch = kBases * kPatterns;
using Batch = Eigen::Array<double, kBatch, 1>;

// Where the upper tail of a test's largest mass begins, and its mean excess from there on.
struct Tail {
  double origin;
  double unit;

  double score(double mass) const { return (mass - origin) * (1 / unit); }
};

// One course of a statistic over time: a band or a frequency, at one time scale.
struct Test {
  Index band;
  Index scale;
  Blocks blocks;
  double threshold;
  std::optional<Tail> least{};  // what its estimated tail is raised to
  Array effect{};  // in each block, if the test has a direction; no cluster spans a change of sign
};

class Scanner {
 public:
  // `tests` must outlive it. With `observing`, it keeps the statistics of the batch's first row.
  Scanner(const std::vector<Test>& tests, bool observing);

  // Takes a test's statistics, kBatch x `count`, from block `first` on. A test's blocks come in
  // order, and those that are left out count as zero.
  void scan(Index test, Index first, Index count, const double* statistics);

  const Matrix& largest() const { return largest_; }  // kBatch x tests
  const std::vector<Array>& observed() const { return observed_; }

 private:
  const std::vector<Test>& tests_;
  std::vector<Index> next_;
  std::vector<Array> observed_;
  Matrix running_;
  Matrix largest_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_RESAMPLE_SCANNER_H_
