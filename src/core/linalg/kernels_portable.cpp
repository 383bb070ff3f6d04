// The kernels for any processor: vectors of two doubles, as in SSE2.
#include "core/linalg/kernels.h"
#include "core/linalg/simd_table.h"

const msgranger::Kernels msgranger::kPortableKernels = portable::table("portable");
