#include "core/model/basis.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/series.h"

namespace msgranger {
namespace {

Vector channel_values(const Signals& signals, const Design& design, int channel) {
  Vector values = signals.values.col(channel);
  if (channel != design.shuffled) return values;
  for (Index row = 0; row < values.size(); ++row) {
    const Index trial = row % signals.trials;
    values(row) = signals.values(row - trial + design.trial_order[trial], channel);
  }
  return values;
}

// Zeroes `present` wherever a missing value lies among an observation's last `skip + 1` samples.
void mark_gaps(const Vector& values, Index trials, Index skip, Array& present) {
  if (!values.hasNaN()) return;
  const Index before = values.size() - present.size();
  for (Index row = 0; row < values.size(); ++row) {
    for (Index lag = 0; std::isnan(values(row)) && lag <= skip; ++lag) {
      const Index observation = row + lag * trials - before;
      if (observation >= 0 && observation < present.size()) present(observation) = 0;
    }
  }
}

void zero_missing(const Array& present, Matrix& values) {
  std::vector<Index> missing;
  for (Index row = 0; row < present.size(); ++row) {
    if (present(row) == 0) missing.push_back(row);
  }
  for (Index column = 0; column < values.cols(); ++column) {
    for (const Index row : missing) values(row, column) = 0;
  }
}

}  // namespace

Matrix atrous(const Vector& signal, int scales) {
  Matrix parts(signal.size(), scales + 1);
  Vector smooth = signal;
  for (int scale = 0; scale < scales; ++scale) {
    const Index step = Index{1} << scale;
    for (Index t = signal.size() - 1; t >= 0; --t) {
      const double coarser = (smooth(t) + smooth(std::max<Index>(t - step, 0))) / 2;
      parts(t, scale) = smooth(t) - coarser;
      smooth(t) = coarser;
    }
  }
  parts.col(scales) = smooth;
  return parts;
}

Matrix basis_filters(const std::vector<int>& order) {
  const int scales = static_cast<int>(order.size()) - 1;
  const auto width = [scales](int part) { return Index{1} << std::min(part + 1, scales); };
  Index lags = 0;
  for (int part = 0; part <= scales; ++part) lags = std::max(lags, order[part] * width(part));

  // The filters are the transform's response to an impulse, which follows a zero.
  const Matrix response = atrous(Vector::Unit(width(scales) + 1, 1), scales);
  Matrix filters = Matrix::Zero(std::accumulate(order.begin(), order.end(), 0), lags);
  Index term = 0;
  for (int part = 0; part <= scales; ++part) {
    for (int p = 0; p < order[part]; ++p) {
      filters.row(term++).segment(p * width(part), width(part)) =
          response.col(part).segment(1, width(part));
    }
  }
  return filters;
}

Regression make_regression(const Signals& signals, const Design& design) {
  const Index trials = signals.trials;
  const Index samples = signals.values.rows() / trials;
  const Index first = design.skip + (samples - design.skip) % signals.block;
  const Index rows = (samples - first) * trials;
  const Index terms = design.filters.rows();
  Regression data;
  data.trials = trials * signals.block;
  data.block = signals.block;
  data.terms = terms;
  data.present = Array::Ones(rows);
  data.regressors = Matrix(rows, terms * static_cast<Index>(design.sources.size()));
  data.targets.resize(rows, static_cast<Index>(design.targets.size()));

  const Matrix taps = design.filters.transpose();
  Index column = 0;
  for (const int source : design.sources) {
    const Vector values = channel_values(signals, design, source);
    mark_gaps(values, trials, design.skip, data.present);
    const Lagged past(values, trials, trials, taps.rows());
    past.filter(taps, first * trials, data.regressors.middleCols(column, terms));
    column += terms;
  }
  column = 0;
  for (const int target : design.targets) {
    const Vector values = channel_values(signals, design, target);
    mark_gaps(values, trials, design.skip, data.present);
    data.targets.col(column++) = values.tail(rows);
  }
  if (data.present.minCoeff() == 0) {
    zero_missing(data.present, data.regressors);
    zero_missing(data.present, data.targets);
  }
  return data;
}

}  // namespace msgranger
