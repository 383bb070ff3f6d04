// Two channels, made as white and as distinct as the null of the lead test allows.
//
// The null survives a constant unmixing, and any filter or gain that both channels pass alike, even
// one that changes with time. So nothing here needs to be a good fit for the test to be valid.
#ifndef MSGRANGER_CORE_LINK_WHITE_PAIR_H_
#define MSGRANGER_CORE_LINK_WHITE_PAIR_H_

#include <vector>

#include "core/model/basis.h"

namespace msgranger {

// Entry t * trials + j is trial j at time t. No sample is lost to the lags.
struct WhitePair {
  Index trials;
  Vector x, y;             // of about unit variance; both are zero where either is missing
  Vector present;          // one, or zero where missing
  std::vector<int> units;  // as in a Link
  double correlation;      // of the channels' innovations, before they were unmixed
  Eigen::Matrix2d mixing;  // from x and y back to the channels, each up to a factor

  // Exchanges x and y.
  void turn() {
    x.swap(y);
    mixing.reverseInPlace();
  }

  // Leaves the first samples out, as a model with that many lags must.
  void skip(Index samples) {
    for (Vector* values : {&x, &y, &present}) values->head(samples * trials).setZero();
  }
  Index times() const { return x.size() / trials; }
};

// The sum of each `bin` samples up to the present, scaled to keep a white series' variance.
Vector bin_sums(const Vector& series, Index trials, Index bin);

// `sets` are as for remove_set_means().
WhitePair whiten_pair(const Signals& signals, int x, int y, const std::vector<int>& units,
                      const std::vector<int>& sets);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_WHITE_PAIR_H_
