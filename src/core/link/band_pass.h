// A causal band-pass of a signal's past: the terms of the tests over time and frequency.
//
// Frequencies are in cycles a sample, and times and lags in samples.
#ifndef MSGRANGER_CORE_LINK_BAND_PASS_H_
#define MSGRANGER_CORE_LINK_BAND_PASS_H_

#include "core/types.h"

namespace msgranger {

// A cosine and a sine over the lags from one on, under a falling cos^2 taper.
class BandPass {
 public:
  // How far it reaches back by default, which resolves about half an octave.
  static constexpr double kCycles = 2.5;

  explicit BandPass(double frequency);
  BandPass(double frequency, Index lags);

  Index lags() const { return lags_; }

  // Lags x 2: the cosine's and the sine's weights, which at lag one are one and zero.
  Matrix taps() const;
  // 2 x 2: what makes the two uncorrelated and of unit variance, for white noise of unit variance.
  Matrix whitener() const;

  // The whitened terms, nN x 2, of a series whose entry t * trials + j is trial j at time t. It is
  // taken as zero before its start, and must be zero at gaps. The cost does not grow with the lags.
  Matrix terms(const VectorView& series, Index trials) const;
  void write_terms(const VectorView& series, Index trials, MatrixSpan terms) const;

 private:
  double angle_;
  Index lags_;
};

// nN x 2F: the terms at each of some frequencies.
Matrix band_pass_terms(const Vector& series, Index trials, const Array& frequencies);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINK_BAND_PASS_H_
