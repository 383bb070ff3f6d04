// A measure of directed influence at chosen times, with credible limits from posterior draws.
#ifndef MSGRANGER_CORE_SPECTRUM_SPECTRUM_H_
#define MSGRANGER_CORE_SPECTRUM_SPECTRUM_H_

#include <vector>

#include "core/model/basis.h"
#include "core/model/model.h"
#include "core/spectrum/measures.h"

namespace msgranger {

struct FittedPart {
  Design design;
  Factors factors;
  MatrixView mean;  // k x n
};

// The random numbers, which all times and links share. Row zero is the estimate: it has no noise.
struct Draws {
  Matrix coefficients;  // standard normals, a column for each coefficient that the measure needs
  Matrix levels;        // standard normals, a column for each channel
  Matrix covariances;   // the d x d noise covariance at level zero
};

// One vector autoregression, whose parts hold the equations of its d channels in order.
struct SpectrumRequest {
  std::vector<FittedPart> parts;
  std::vector<ChannelPair> links;
  std::vector<int> times;
  Draws draws;
  double level;  // the intervals' coverage
};

// The matrices have a row for each frequency within each time, and a column for each link.
struct Spectrum {
  Matrix estimate;
  Matrix lower;  // NaN without draws
  Matrix upper;
  Array stable;  // one or zero for each time
};

// The runner counts times.
Spectrum posterior_spectrum(const Signals& signals, const ModelOptions& options,
                            const SpectrumRequest& request, const Measures& measures,
                            const Runner& runner);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SPECTRUM_SPECTRUM_H_
