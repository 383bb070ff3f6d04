// The regressors of a distant past that may predict a series: each channel at each lag within the
// reach, and its band-pass terms where those reach further. To fit them all would take the cube of
// their number. But errors are nearly white, so each can be judged alone, and few are needed.
#ifndef MSGRANGER_CORE_LINK_DISTANT_PAST_H_
#define MSGRANGER_CORE_LINK_DISTANT_PAST_H_

#include <vector>

#include "core/link/band_pass.h"

namespace msgranger {

// Where the test over time and frequency looks.
struct Search {
  Array frequencies;  // rising, in cycles a sample
  Index reach;        // the longest delay, in samples
  bool steady;        // whether a link is the same at all times, as in pieces of rest
};

class DistantPast {
 public:
  // `scale` weights the observations, as in an Equation.
  DistantPast(Vector scale, Index trials, const Search& search);

  // A channel, as its weighted errors of prediction and as it was recorded. `values` include the
  // first lags, and must outlive this.
  void add(Vector errors, const VectorView& values);

  // Takes from `series` its fit on `regressors`, to which it adds the distant ones that matter.
  void remove(Vector& series, Matrix& regressors) const;

 private:
  struct Channel {
    Vector errors;
    Eigen::Map<const Vector> values;
    Array squares;  // of the errors, and then of each slow term
  };
  struct Candidate {
    double gain;
    std::size_t channel;
    Index lag;   // or zero for
    Index term;  // one of the slow terms
  };

  Vector lagged(const VectorView& values, Index lag) const;
  std::vector<Candidate> candidates(const Vector& series) const;
  std::vector<Vector> choose(const Vector& series, Index in_use) const;

  Vector scale_;
  Index trials_;
  Index reach_;
  std::vector<BandPass> slow_;
  std::vector<Channel> channels_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_DISTANT_PAST_H_
