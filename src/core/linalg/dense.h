// Dense products and inverses on the fastest instruction set at hand.
#ifndef MSGRANGER_CORE_LINALG_DENSE_H_
#define MSGRANGER_CORE_LINALG_DENSE_H_

#include "core/types.h"

namespace msgranger {

// out = left * right. Fastest when `left` is tall. `out` must not overlap a factor.
void multiply(const MatrixView& left, const MatrixView& right, MatrixSpan out);

// The same, into a new matrix.
Matrix product(const MatrixView& left, const MatrixView& right);

// out = left * right'.
void multiply_transposed(const MatrixView& left, const MatrixView& right, MatrixSpan out);

// Inverts a symmetric positive definite matrix in place; both triangles are read and written.
// Returns its log determinant, or throws NumericalError.
double invert_positive(MatrixSpan matrix);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINALG_DENSE_H_
