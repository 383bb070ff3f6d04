// The kernels for AVX2 with fused multiply-add.
#include "core/linalg/kernels.h"

#ifdef MSGRANGER_X86_KERNELS
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define MSGRANGER_SIMD avx2
#define MSGRANGER_LANES 4
#include "core/linalg/simd_table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const msgranger::Kernels msgranger::kAvx2Kernels = avx2::table("avx2");
#endif
