#include "core/link/named_band.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/linalg/dense.h"
#include "core/link/band_pass.h"
#include "core/link/equation.h"
#include "core/model/priors.h"

namespace msgranger {
namespace {

// Rows x lags: damped rhythms of about unit energy, at each quarter octave outside a band.
Matrix rhythms_outside(double low, double high, Index lags) {
  constexpr double kDecay = 1.2;  // cycles
  std::vector<double> frequencies;
  for (int step = 1; step <= 40; ++step) {
    const double ratio = std::exp2(step / 4.0);
    if (step <= 12) frequencies.push_back(low / ratio);
    if (high * ratio < 0.48) frequencies.push_back(high * ratio);
  }
  const Array steps = Array::LinSpaced(lags, 0, static_cast<double>(lags - 1));
  Matrix rhythms(2 * frequencies.size(), lags);
  Index row = 0;
  for (const double frequency : frequencies) {
    const Array size = 2 * std::sqrt(frequency / kDecay) * (-steps * frequency / kDecay).exp();
    rhythms.row(row++) = size * (2 * kPi * frequency * steps).cos();
    rhythms.row(row++) = size * (2 * kPi * frequency * steps).sin();
  }
  return rhythms;
}

Matrix band_terms(const Innovations& innovations, const Matrix& filters) {
  Matrix terms(innovations.source.size(), filters.cols());
  for (Index i = 0; i < filters.cols(); ++i) terms.col(i) = innovations.filtered(filters.col(i));
  return terms;
}

}  // namespace

Matrix band_filters(double low, double high, Index most_lags) {
  constexpr double kCycles = 4;
  constexpr double kRidge = 0.2;  // less would keep more out, and cost power inside the band
  const Index count = std::max<Index>(std::lround(2 * std::log2(high / low)), 1);
  Matrix filters;
  for (Index i = 0; i < count; ++i) {
    const double place = (static_cast<double>(i) + 0.5) / static_cast<double>(count);
    const double frequency = low * std::pow(high / low, place);
    const Index wanted = std::lround(std::max(kCycles / frequency, 1 / (high - low)));
    const BandPass filter(frequency, std::min(wanted, most_lags));
    if (i == 0) filters.setZero(filter.lags(), 2 * count);
    filters.block(0, 2 * i, filter.lags(), 2) = product(filter.taps(), filter.whitener());
  }
  const Matrix outside = rhythms_outside(low, high, filters.rows());
  Matrix gram(outside.rows(), outside.rows());
  multiply_transposed(outside, outside, gram);
  gram.diagonal().array() += kRidge;
  invert_positive(gram);
  filters -= product(outside.transpose(), product(gram, product(outside, filters)));
  return product(filters, whitener(filters.transpose(), filters.rows()).transpose());
}

Link band_link(const Innovations& innovations, const Matrix& filters) {
  Link link = innovations.link;
  link.trials *= link.block;
  Matrix terms = band_terms(innovations, filters);
  remove_nuisance_fit(innovations, terms);
  set_regressors(link, terms);
  return link;
}

void add_band_terms(Equation& equation, const Innovations& innovations, const Matrix& filters) {
  Matrix values(filters.cols() + equation.values.rows(), equation.values.cols());
  values << band_terms(innovations, filters).transpose(), equation.values;
  equation.untested = equation.values.rows() - 1;
  equation.values = values;
}

}  // namespace msgranger
