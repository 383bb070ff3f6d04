#include "core/linalg/scratch.h"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace msgranger {

AlignedBuffer::AlignedBuffer(Index size) {
  constexpr Index kHugePage = (Index{1} << 21) / sizeof(double);
  const Index alignment = size >= kHugePage / 2 ? kHugePage : kCacheLine;
  const Index rounded = round_up(size, alignment);
  storage_.resize(rounded + alignment);
  void* start = storage_.data();
  std::size_t space = storage_.size() * sizeof(double);
  data_ = static_cast<double*>(
      std::align(alignment * sizeof(double), rounded * sizeof(double), start, space));
#ifdef MADV_HUGEPAGE
  // Faulting in small pages can cost as much as several passes. A refusal does no harm.
  if (alignment == kHugePage) madvise(data_, rounded * sizeof(double), MADV_HUGEPAGE);
#endif
}

}  // namespace msgranger
