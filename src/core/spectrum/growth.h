// How fast a vector autoregression grows or decays when it is left to itself.
#ifndef MSGRANGER_CORE_SPECTRUM_GROWTH_H_
#define MSGRANGER_CORE_SPECTRUM_GROWTH_H_

#include "core/types.h"

namespace msgranger {

// The modulus of the largest root, to about 0.005, from the d x dL matrix [A_L ... A_1]. Running
// the recursion costs d^2 L a step, where the companion matrix's eigenvalues would cost (dL)^3.
double largest_root(const MatrixView& lags);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SPECTRUM_GROWTH_H_
