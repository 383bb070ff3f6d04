#include "core/linalg/dispatch.h"

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace msgranger {
namespace {

// Calls `visit` on each table that can run here, from the slowest to the fastest.
template <class Visitor>
void for_supported(Visitor visit) {
  visit(kPortableKernels);
#ifdef MSGRANGER_NEON_KERNELS
  visit(kNeonKernels);
#endif
#ifdef MSGRANGER_AVX2_KERNELS
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return;
  visit(kAvx2Kernels);
#endif
#ifdef MSGRANGER_AVX512_KERNELS
  if (__builtin_cpu_supports("avx512f")) visit(kAvx512Kernels);
#endif
}

const Kernels* find_kernels(const char* name) noexcept {
  const Kernels* found = nullptr;
  for_supported([&](const Kernels& table) {
    if (name == nullptr || std::strcmp(name, table.name) == 0) found = &table;
  });
  return found;
}

const Kernels* first_choice() noexcept {
  const Kernels* named = find_kernels(std::getenv("MSGRANGER_KERNELS"));
  return named != nullptr ? named : find_kernels(nullptr);
}

std::atomic<const Kernels*> chosen{first_choice()};

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for_supported([&](const Kernels& table) { names.emplace_back(table.name); });
  return names;
}

const Kernels& kernels() { return *chosen.load(); }

const Kernels& kernels_for([[maybe_unused]] Size size) {
  const Kernels& widest = kernels();
#ifdef MSGRANGER_AVX512_KERNELS
  if (&widest == &kAvx512Kernels && size <= kAvx2Kernels.lanes) return kAvx2Kernels;
#endif
  return widest;
}

void use_instruction_set(const std::string& name) {
  const Kernels* named = find_kernels(name.c_str());
  if (named == nullptr) {
    throw std::invalid_argument("the instruction set \"" + name + "\" is not available here");
  }
  chosen.store(named);
}

}  // namespace msgranger
