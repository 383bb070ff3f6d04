// The least-squares fit of every channel on the past of all, with constant coefficients. All
// targets share one Gram matrix, so its cost does not grow with the number of links.
#ifndef MSGRANGER_CORE_NETWORK_CONSTANT_NETWORK_H_
#define MSGRANGER_CORE_NETWORK_CONSTANT_NETWORK_H_

#include <vector>

#include "core/link/equation.h"
#include "core/model/basis.h"

namespace msgranger {

class ConstantNetwork {
 public:
  // `design` gives the filters and the skip. The columns of `absent` are the orthonormal
  // combinations of channels that hold nothing, as their sum does after an average reference.
  ConstantNetwork(const Signals& signals, Design design, const Matrix& absent);

  Index channels() const { return residuals_.cols(); }
  Index terms() const { return gram_.rows() / channels(); }
  Index trials() const { return trials_; }

  // The fit weights each observation by the square of this: little for a loud trial, and zero at a
  // gap. Products are weighted in that way; series are not.
  const Vector& weights() const { return weights_; }
  const Matrix& gram() const { return gram_; }            // of the regressors
  const Matrix& cross() const { return cross_; }          // regressors x targets
  const Array& squares() const { return squares_; }       // of each target
  const Matrix& residuals() const { return residuals_; }  // nN x d

  // nN x dP: each source's terms, less their fit on those of all other sources. If channels are
  // dependent, they stand for the source's coefficients less those of the channels it is tied to.
  const Matrix& unique() const { return unique_; }
  // The matrix that makes a source's unique terms orthonormal.
  Matrix whitener(Index source) const;

  // Those of `sources` that do not depend linearly on the ones before them.
  std::vector<int> independent(const std::vector<int>& sources) const;

  // Each column of `errors`, nN x d, less its fit on the others; for dependent channels, in the
  // sense of unique().
  Matrix partial(const Matrix& errors) const;

  // The channels of a part that a link's equation keeps, with the target first. One that cannot be
  // told from the source would hide it, and is left out.
  std::vector<int> given(const Design& part, int source) const;
  // The constant coefficients of the source's unique terms in a part's target.
  Vector slopes(const Design& part, int source) const;

  // The equation of a link given all other channels. Those in `part`, whose `factors` give the
  // noise and the prior, follow a path; the others have constant coefficients.
  Equation equation(const Signals& signals, const Design& part, const ModelOptions& options,
                    const Factors& factors, int source) const;

 private:
  Index trials_;
  Vector weights_;
  Matrix gram_;
  Matrix inverse_;     // the pseudo-inverse of the Gram matrix
  Matrix projection_;  // d x d, onto the combinations of channels that are not absent
  Matrix cross_;
  Array squares_;
  Matrix slopes_;
  Matrix residuals_;
  Matrix unique_;
};

// The rows and columns of a matrix over regressors that belong to two lists of sources.
Matrix source_blocks(const MatrixView& values, Index terms, const std::vector<int>& rows,
                     const std::vector<int>& columns);

// The same for the rows alone.
Matrix source_rows(const MatrixView& values, Index terms, const std::vector<int>& rows);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_NETWORK_CONSTANT_NETWORK_H_
