// The basic types and the error of the core.
#ifndef MSGRANGER_CORE_TYPES_H_
#define MSGRANGER_CORE_TYPES_H_

#include <Eigen/Core>
#include <algorithm>
#include <stdexcept>

namespace msgranger {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Array = Eigen::ArrayXd;
using VectorView = Eigen::Ref<const Vector>;
using MatrixView = Eigen::Ref<const Matrix>;
using MatrixSpan = Eigen::Ref<Matrix>;

// A run of neighbouring coefficients, terms or times.
struct Span {
  Index start;
  Index size;
};

inline Index end_of(Span span) { return span.start + span.size; }

// Of size zero if they have nothing in common.
inline Span overlap(Span one, Span other) {
  const Index start = std::max(one.start, other.start);
  return {start, std::max<Index>(std::min(end_of(one), end_of(other)) - start, 0)};
}

// The shortest span that holds both.
inline Span hull(Span one, Span other) {
  const Index start = std::min(one.start, other.start);
  return {start, std::max(end_of(one), end_of(other)) - start};
}

// A matrix that must be positive definite is not so in floating point.
class NumericalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_TYPES_H_
