// A link's impulse response in one stretch of time, and the spectrum, delay and sign that it shows.
#ifndef MSGRANGER_CORE_DESCRIBE_RESPONSE_H_
#define MSGRANGER_CORE_DESCRIBE_RESPONSE_H_

#include <map>
#include <tuple>
#include <vector>

#include "core/describe/view.h"

namespace msgranger {

// Where an effect lies on the grid. The places count frequencies from zero, and need not be whole.
struct Peak {
  Span range;  // the frequencies with at least half the peak's share
  Index top;
  double place, low, high;  // NaN if the spectrum may be flat, or the effect is under a cycle long
};

struct Estimate {
  double value;
  double error;
};

class Response {
 public:
  Response(const View& view, Span times, const Search& search);

  // The peak that a frequency belongs to.
  Peak peak(Index frequency) const;
  // Whether a frequency belongs to another peak than the one at `top`.
  bool stands_apart(Index frequency, Index top) const;
  // The root of the mean share of the target's power that the source explains at some frequencies.
  Estimate amplitude(Span frequencies) const;
  // The one among them with the most evidence.
  Index clearest(Span frequencies) const;
  // The delay that suits a frequency's terms best.
  Index shift(Index frequency) const { return shifts_[frequency]; }

  // The weights of the lags, from one on, as far as some frequencies' terms describe them.
  Vector kernel(Span frequencies) const;
  // The part of the whole kernel that another response has too, with the opposite sign.
  Vector cancelled_by(const Response& other) const;
  // The lag at which the response is largest or, if none stands out, at which a frequency's begins.
  Index lag(Index frequency) const;
  // In samples, if one lag stands out as where the response begins; or else NaN. `tolerance` is how
  // many samples it may be spread over.
  double delay(double tolerance) const;
  // That of the response's one clear lobe; or else NaN.
  double sign() const;

 private:
  // Whether, on the way from one frequency to another, the spectrum falls to a share of its height
  // and by some standard errors.
  bool falls(Index from, Index to, double share, double errors) const;
  // Some frequencies' terms, as orthonormal lags x 2 matrices. They are taken one by one, for as
  // long as they explain more than noise would.
  std::vector<Matrix> components(Span frequencies) const;
  Eigen::Vector2d along(const Matrix& component) const;  // its two z scores
  Vector weights(const Vector& fitted) const;            // of the lags, from their z scores

  const Search& search_;
  double duration_;
  Index lowest_;  // the first frequency with enough cycles to be more than noise
  Array z_;       // of the sum of the scores, at each lag
  Array spread_;  // the standard deviations of those sums
  // At each frequency:
  std::vector<Index> shifts_;
  Array statistics_;
  Array shares_;      // of the target's power, without bias, and so possibly negative
  Array amplitudes_;  // their roots
  Array errors_;      // of the amplitudes
};

// Makes each response once. The views and the search must outlive it.
class Responses {
 public:
  explicit Responses(const Search& search) : search_(search) {}

  const Search& search() const { return search_; }
  const Response& operator()(const View& view, Span times) const {
    return made_.try_emplace({&view, times.start, times.size}, view, times, search_).first->second;
  }

 private:
  const Search& search_;
  mutable std::map<std::tuple<const View*, Index, Index>, Response> made_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_DESCRIBE_RESPONSE_H_
