// The basic types and the error of the core.
#ifndef MSGRANGER_CORE_TYPES_H_
#define MSGRANGER_CORE_TYPES_H_

#include <Eigen/Core>
#include <stdexcept>

namespace msgranger {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Array = Eigen::ArrayXd;
using MatrixView = Eigen::Ref<const Matrix>;
using MatrixSpan = Eigen::Ref<Matrix>;

// A run of neighbouring coefficients, terms or times.
struct Span {
  Index start;
  Index size;
};

// A matrix that must be positive definite is not so in floating point.
class NumericalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_TYPES_H_
