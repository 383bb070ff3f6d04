#include "core/model/prewhiten.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace msgranger {

Vector error_filter(const MatrixView& values, Index order) {
  Vector filter = Vector::Unit(order + 1, 0);
  Matrix forward = values;
  Matrix backward = values;
  for (Index lag = 1; lag <= std::min(order, values.rows() - 1); ++lag) {
    const Index count = values.rows() - lag;
    double products = 0;
    double squares = std::numeric_limits<double>::min();
    for (Index j = 0; j < values.cols(); ++j) {
      for (Index t = 0; t < count; ++t) {
        const double ahead = forward(t + lag, j);
        const double behind = backward(t, j);
        if (std::isnan(ahead + behind)) continue;
        products += ahead * behind;
        squares += ahead * ahead + behind * behind;
      }
    }
    const double reflection = -2 * products / squares;
    for (Index j = 0; j < values.cols(); ++j) {
      for (Index t = 0; t < count; ++t) {
        const double ahead = forward(t + lag, j);
        forward(t + lag, j) += reflection * backward(t, j);
        backward(t, j) += reflection * ahead;
      }
    }
    filter.head(lag + 1) += reflection * filter.head(lag + 1).reverse().eval();
  }
  return filter;
}

Matrix apply_filter(const MatrixView& values, const Vector& filter) {
  Matrix errors =
      Matrix::Constant(values.rows(), values.cols(), std::numeric_limits<double>::quiet_NaN());
  const Index order = filter.size() - 1;
  const Index count = values.rows() - order;
  for (Index j = 0; j < values.cols() && count > 0; ++j) {
    auto error = errors.col(j).tail(count);
    error.setZero();
    for (Index lag = 0; lag <= order; ++lag) {
      error += filter(lag) * values.col(j).segment(order - lag, count);
    }
  }
  return errors;
}

}  // namespace msgranger
