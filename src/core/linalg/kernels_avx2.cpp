// The kernels for AVX2 with fused multiply-add.
#include "core/linalg/kernels.h"

#ifdef MSGRANGER_AVX2_KERNELS
#include <immintrin.h>

// On Windows the stack is aligned to 16 bytes, but gcc can move 32 to or from it with instructions
// that fault unless it is aligned to 32 (gcc bug 54412). These macros make the assembler use the
// unaligned forms, which are as fast. Its own option for that is a flag that R calls unportable.
// Link-time optimisation, which R does not use on Windows, could part the macros from the code.
#if (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define MSGRANGER_ASSEMBLE_AS(aligned, unaligned) \
  __asm__(".macro " #aligned " operands:vararg\n" #unaligned " \\operands\n.endm")
MSGRANGER_ASSEMBLE_AS(vmovapd, vmovupd);
MSGRANGER_ASSEMBLE_AS(vmovaps, vmovups);
MSGRANGER_ASSEMBLE_AS(vmovdqa, vmovdqu);
#endif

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
