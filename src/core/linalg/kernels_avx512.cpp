// The kernels for AVX-512.
#include "core/linalg/kernels.h"

#ifdef MSGRANGER_AVX512_KERNELS
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx2,fma")
#endif

#define MSGRANGER_SIMD avx512
#define MSGRANGER_LANES 8
#include "core/linalg/simd_table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const msgranger::Kernels msgranger::kAvx512Kernels = avx512::table("avx512");
#endif
