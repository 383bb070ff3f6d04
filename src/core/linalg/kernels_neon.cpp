// The kernels for ARM64, all of whose processors have NEON.
#include "core/linalg/kernels.h"

#ifdef MSGRANGER_NEON_KERNELS
#define MSGRANGER_SIMD neon
#define MSGRANGER_SIMD_NEON
#include "core/linalg/simd_table.h"

const msgranger::Kernels msgranger::kNeonKernels = neon::table("neon");
#endif
