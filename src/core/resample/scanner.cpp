#include "core/resample/scanner.h"

#include "core/linalg/dispatch.h"

namespace msgranger {

Scanner::Scanner(const std::vector<Test>& tests, bool observing)
    : tests_(tests),
      next_(tests.size()),
      running_(Matrix::Zero(kBatch, static_cast<Index>(tests.size()))),
      largest_(running_) {
  if (!observing) return;
  for (const Test& test : tests) observed_.emplace_back(Array::Zero(test.blocks.count()));
}

void Scanner::scan(Index test, Index first, Index count, const double* statistics) {
  static_assert(kBatch % (4 * kCacheLine) == 0, "the kernel takes four vectors at a time");
  const Blocks& blocks = tests_[test].blocks;
  if (first != next_[test]) running_.col(test).setZero();
  next_[test] = first + count;
  const auto follow = [&](Index from, Index size) {
    const auto weight = static_cast<double>(blocks.span(first + from).size);
    kernels_for(kBatch).scan({kBatch, size, statistics + from * kBatch, tests_[test].threshold,
                              weight, running_.col(test).data(), largest_.col(test).data()});
  };
  if (count > 1) follow(0, count - 1);
  follow(count - 1, 1);  // which may be shorter
  for (Index i = 0; i < count && !observed_.empty(); ++i) {
    observed_[test](first + i) = statistics[i * kBatch];
  }
}

}  // namespace msgranger
