// What an effect is described from: a white target, and the white source whose past it follows.
#ifndef MSGRANGER_CORE_DESCRIBE_VIEW_H_
#define MSGRANGER_CORE_DESCRIBE_VIEW_H_

#include <limits>
#include <vector>

#include "core/link/innovations.h"
#include "core/link/white_pair.h"

namespace msgranger {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// Entry t * rows + j is row j at sample t of the trial. All are zero where a sample is missing.
struct View {
  Index rows;
  Index trials;
  Vector target;           // weighted, and so of about unit variance
  Vector source;           // in its own units
  Vector scale;            // each observation's weight
  std::vector<int> units;  // the trial that each observation counts for; empty if that is its row
  bool overlap;            // whether trials share samples
  Vector steady{};         // of a prediction: the target for its strength, as in Innovations
  double fitted = 0;       // and the share of its degrees of freedom that the nuisance took
  Eigen::Matrix2d mixing = Eigen::Matrix2d::Identity();  // of an odd part: as in its WhitePair

  Index times() const { return target.size() / rows; }
  // The same, with the target missing at all other times.
  View during(const std::vector<Span>& spans) const;
  // nN x 2: the source's BandPass terms, weighted as the observations are.
  Matrix terms(double frequency) const;
  // The source's past under weights for the lags from one on, at some times, and weighted likewise.
  Vector filtered(const Vector& weights, Span span) const;
};

// What the source predicts of the target, given all else. `skip` samples precede the first time.
View prediction_view(const Innovations& innovations, Index skip);

// The odd part of a pair, which mixing cannot reach. Its rows are the trials of y on x, and then
// those of minus x on y, so that any sum over them is the difference of the two directions.
View odd_view(const WhitePair& pair);

// Its rows of one direction. They are free of what the unmixing undid, but not of a third source.
View one_way(const View& odd, bool backward);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_VIEW_H_
