// What the kernels ask of the compiler.
#ifndef MSGRANGER_CORE_LINALG_SIMD_MACROS_H_
#define MSGRANGER_CORE_LINALG_SIMD_MACROS_H_

// Arrays of vectors stay in registers only if their loops are unrolled, which -O2 does not do.
#define MSGRANGER_INLINE inline __attribute__((always_inline))
#define MSGRANGER_OUTLINE __attribute__((noinline))
#ifdef __clang__
#define MSGRANGER_UNROLL _Pragma("unroll")
#define MSGRANGER_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define MSGRANGER_UNROLL _Pragma("GCC unroll 8")
#define MSGRANGER_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, decltype((a) < (b)){__VA_ARGS__})
#endif

#endif  // MSGRANGER_CORE_LINALG_SIMD_MACROS_H_
