// A link's impulse response in one stretch of time, and the spectrum and delay that it shows.
#ifndef MSGRANGER_CORE_FREQUENCY_RESPONSE_H_
#define MSGRANGER_CORE_FREQUENCY_RESPONSE_H_

#include <vector>

#include "core/frequency/innovations.h"

namespace msgranger {

// Where an effect lies on the grid. The places count frequencies from zero, and need not be whole.
struct Peak {
  Span range;  // the frequencies with at least half the peak's share
  Index top;
  double place, low,
      high;  // NaN if the spectrum may be flat, or the effect is briefer than a cycle
};

class Response {
 public:
  // `residuals` stand in for the link's own.
  Response(const Innovations& innovations, const Vector& residuals, Span times,
           const Search& search);

  // The peak that a frequency belongs to. The climb to it avoids frequencies whose chi-squared
  // statistic is below `least`.
  Peak peak(Index frequency, double least = 0) const;
  // Whether a frequency belongs to another peak than the one at `top`.
  bool stands_apart(Index frequency, Index top) const;
  // The mean Granger causality of some frequencies, in nats.
  double strength(Span frequencies) const;
  // The one among them with the most evidence, and its chi-squared statistic.
  Index clearest(Span frequencies) const;
  double evidence(Span frequencies) const;
  // The delay that suits a frequency's terms best.
  Index shift(Index frequency) const { return shifts_[frequency]; }

  // The weights of the lags, from one on, as far as some frequencies' terms describe them.
  Vector kernel(Span frequencies) const;
  // In samples, if one lag stands out as where the response begins; or else NaN.
  double delay(double tolerance) const;

 private:
  // Whether, on the way from one frequency to another, the spectrum falls to a share of its height
  // and by some standard errors.
  bool falls(Index from, Index to, double share, double errors) const;

  const Search& search_;
  double duration_;
  Array sums_;       // of the scores, at each lag
  Array variances_;  // of those sums
  // At each frequency:
  std::vector<Index> shifts_;
  Array statistics_;
  Array shares_;      // of the residuals' power, without bias, and so possibly negative
  Array amplitudes_;  // their roots
  Array errors_;      // of the amplitudes
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_FREQUENCY_RESPONSE_H_
