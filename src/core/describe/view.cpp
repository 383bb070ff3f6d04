#include "core/describe/view.h"

#include "core/linalg/series.h"
#include "core/link/band_pass.h"

namespace msgranger {

View View::during(const std::vector<Span>& spans) const {
  View kept = *this;
  kept.scale.setZero();
  for (const auto [start, size] : spans) {
    kept.scale.segment(start * rows, size * rows) = scale.segment(start * rows, size * rows);
  }
  return kept;
}

Matrix View::terms(double frequency) const {
  Matrix values = BandPass(frequency).terms(source, rows);
  values.array().colwise() *= scale.array();
  return values;
}

Vector View::filtered(const Vector& weights, Span span) const {
  const Index lags = std::min(weights.size(), end_of(span) - 1);
  const Index first = std::max<Index>(span.start - lags, 0);
  const Lagged past(source.segment(first * rows, (end_of(span) - first) * rows), rows, rows, lags);
  Vector values(span.size * rows);
  past.filter(weights, (span.start - first) * rows, values);
  return values.cwiseProduct(scale.segment(span.start * rows, values.size()));
}

View prediction_view(const Innovations& innovations, Index skip) {
  const Link& link = innovations.link;
  const auto padded = [&](const Vector& values) {
    Vector all = Vector::Zero(skip * link.trials + values.size());
    all.tail(values.size()) = values;
    return all;
  };
  std::vector<int> units = link.units;
  if (!units.empty()) units.insert(units.begin(), skip * link.trials, 0);
  return {link.trials,
          link.trials,
          padded(link.residuals),
          padded(innovations.source),
          padded(innovations.scale),
          units,
          !units.empty(),
          padded(innovations.steady),
          link.nuisance_share};
}

View odd_view(const WhitePair& pair) {
  const Index trials = pair.trials;
  const auto stacked = [&](const Vector& first, const Vector& second) -> Vector {
    Matrix both(2 * trials, pair.times());
    both << Matrix::Map(first.data(), trials, pair.times()),
        Matrix::Map(second.data(), trials, pair.times());
    return Vector::Map(both.data(), both.size());
  };
  std::vector<int> units(2 * pair.x.size());
  for (Index at = 0; at < 2 * pair.x.size(); ++at) {
    const Index j = at % trials;
    units[at] =
        pair.units.empty() ? static_cast<int>(j) : pair.units[at / (2 * trials) * trials + j];
  }
  return {2 * trials,
          trials,
          stacked(pair.y, -pair.x),
          stacked(pair.x, pair.y),
          stacked(pair.present, pair.present),
          units,
          !pair.units.empty(),
          {},
          0,
          pair.mixing};
}

View one_way(const View& odd, bool backward) {
  const auto half = [&](const Vector& values) -> Vector {
    const Matrix rows = Matrix::Map(values.data(), odd.rows, odd.times())
                            .middleRows(backward ? odd.trials : 0, odd.trials);
    return Vector::Map(rows.data(), rows.size());
  };
  std::vector<int> units;
  for (Index at = 0; odd.overlap && at < odd.target.size(); at += odd.rows) {
    units.insert(units.end(), odd.units.begin() + at, odd.units.begin() + at + odd.trials);
  }
  return {odd.trials,      odd.trials, half(odd.target), half(odd.source),
          half(odd.scale), units,      odd.overlap};
}

}  // namespace msgranger
