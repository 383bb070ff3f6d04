#include "core/describe/drift.h"

#include <cmath>

namespace msgranger {

Line strongest_line(const MatrixView& scores, const Array& places, Index least) {
  const Index lags = scores.rows();
  Line best{0, least, -least};
  for (const Index sign : {-1, 1}) {
    for (Index size = least; size < lags; ++size) {
      const Index first = sign < 0 ? size : 0, drift = sign * size;
      Vector sums = Vector::Zero(lags - size);
      for (Index j = 0; j < scores.cols(); ++j) {
        const Index moved = std::lrint(static_cast<double>(drift) * places(j));  // as R rounds
        sums += scores.col(j).segment(first + moved, sums.size());
      }
      Index at = 0;
      if (sums.cwiseAbs().maxCoeff(&at) > std::abs(best.sum)) best = {sums(at), first + at, drift};
    }
  }
  return best;
}

}  // namespace msgranger
