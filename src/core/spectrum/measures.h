// Measures of directed influence for many draws of one vector autoregression.
//
// The lag polynomial is A(w) = I - sum_l A_l exp(-i w l); there are d channels and P terms.
#ifndef MSGRANGER_CORE_SPECTRUM_MEASURES_H_
#define MSGRANGER_CORE_SPECTRUM_MEASURES_H_

#include <cstdint>
#include <vector>

#include "core/parallel.h"
#include "core/types.h"

namespace msgranger {

enum class Measure : std::uint8_t { kGeweke, kPdc, kDtf, kTime };

struct ChannelPair {
  Index source;
  Index target;
};

class Measures {
 public:
  // `filters` (P x L) maps terms to lags, and `angles` are frequencies in radians a sample.
  Measures(Measure measure, Index channels, Matrix filters, const Array& angles);

  // Whether the measure needs the coefficients of all sources, or only those of the link's own.
  bool needs_all_sources() const { return measure_ == Measure::kDtf; }
  Index terms() const { return filters_.rows(); }
  // The values that a link has: one for each frequency, or one in the time domain.
  Index width() const { return measure_ == Measure::kTime ? 1 : fourier_.cols() / 2; }

  // Draws x width for each link, before finish(). `terms` and `noise` have a row for each draw.
  // `terms` holds the coefficients of the sources needed, by target, then source, then term, and
  // `noise` the d x d covariance. Unless all sources are needed, the links must share theirs.
  std::vector<Matrix> evaluate(const Matrix& terms, const Matrix& noise,
                               const std::vector<ChannelPair>& links, const Poll& poll) const;
  // The last step, which is increasing, so that quantiles can be taken before it.
  double finish(double value) const;

  // Whether all roots lie inside the unit circle. `terms` holds the coefficients of all sources.
  bool is_stable(const Vector& terms) const;

 private:
  Matrix polynomial(const Matrix& terms, Index entry, bool diagonal) const;
  Matrix bivariate(const Matrix& terms, const Matrix& noise, ChannelPair link) const;
  std::vector<Matrix> conditional(const Matrix& terms, const Matrix& noise,
                                  const std::vector<ChannelPair>& links, const Poll& poll) const;
  std::vector<Matrix> partial_coherence(const Matrix& terms, const Matrix& noise,
                                        const std::vector<ChannelPair>& links) const;
  std::vector<Matrix> transfer(const Matrix& terms, const Matrix& noise,
                               const std::vector<ChannelPair>& links, const Poll& poll) const;

  Measure measure_;
  Index channels_;
  Matrix filters_;
  Matrix fourier_;   // (L + 1) x 2F: real, then imaginary parts of exp(-i w l), from lag zero
  Matrix response_;  // P x 2F: what each term adds to A(w)
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SPECTRUM_MEASURES_H_
