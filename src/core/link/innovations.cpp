#include "core/link/innovations.h"

#include <utility>

#include "core/linalg/series.h"

namespace msgranger {
namespace {

// A row for each of the channels: its weighted error of prediction from the equation's nuisance.
// The first is the target, whose errors are the link's residuals.
Matrix prediction_errors(const Link& link, const Equation& equation, const Signals& signals,
                         const std::vector<int>& channels) {
  const Vector& scale = equation.scale;
  Matrix errors(channels.size(), scale.size());
  errors.row(0) = link.residuals;
  for (Index c = 1; c < errors.rows(); ++c) errors.row(c) = weighted(signals, channels[c], scale);
  if (errors.rows() > 1)
    remove_constant_fit(equation.nuisance, errors.bottomRows(errors.rows() - 1));
  return errors;
}

}  // namespace

Vector weighted(const Signals& signals, int channel, const Vector& scale) {
  const auto values = signals.values.col(channel).tail(scale.size()).array();
  return values.isNaN().select(0, values) * scale.array();
}

Vector unweighted(Vector series, const Vector& scale, const std::vector<int>& sets) {
  remove_set_means(scale, sets, Matrix::Map(series.data(), 1, series.size()));
  return (scale.array() > 0).select(series.cwiseQuotient(scale), 0);
}

Matrix Innovations::terms(const Array& frequencies) const {
  Matrix result = band_pass_terms(source, link.trials, frequencies);
  result.array().colwise() *= scale.array();
  return result;
}

Vector Innovations::filtered(const Vector& weights) const {
  const Lagged past(source, link.trials, link.trials, std::min(weights.size(), link.times() - 1));
  return past.filtered(weights).cwiseProduct(scale);
}

Innovations find_innovations(Link link, const Equation& equation, const Signals& signals,
                             const std::vector<int>& given, const Search& search,
                             std::optional<int> source) {
  link.trials /= link.block;  // every sample has its own time here
  const Vector& scale = equation.scale;
  const Matrix errors = prediction_errors(link, equation, signals, given);
  DistantPast past(scale, link.trials, search);
  for (Index c = 0; c < errors.rows(); ++c) past.add(errors.row(c), signals.values.col(given[c]));
  Matrix nuisance = equation.nuisance;
  past.remove(link.residuals, nuisance);
  link.nuisance_share *=
      static_cast<double>(nuisance.rows()) / static_cast<double>(equation.nuisance.rows());
  remove_set_means(scale, equation.sets, Matrix::Map(link.residuals.data(), 1, scale.size()));
  Matrix steady = link.residuals.transpose();
  if (given.size() == 1) {
    steady = equation.values.bottomRows(1);
    remove_constant_fit(equation.nuisance, steady);
    remove_set_means(scale, equation.sets, steady);
  }
  Innovations found{std::move(link), {}, scale, std::move(nuisance), steady.transpose()};
  if (!source) return found;

  // The source also loses what it shares with the others at the same time. It is then unrelated to
  // their whole past, so a link stays absent if either its model or the target's is right.
  const Index terms = equation.values.rows() - 1;
  Matrix known(equation.nuisance.rows() + terms + errors.rows(), scale.size());
  known << equation.nuisance, equation.values.topRows(terms), errors;
  Vector own = weighted(signals, *source, scale);
  remove_constant_fit(known, Matrix::Map(own.data(), 1, own.size()));
  past.add(own, signals.values.col(*source));
  past.remove(own, known);
  found.source = unweighted(own, scale, equation.sets);
  return found;
}

void remove_nuisance_fit(const Innovations& innovations, Matrix& terms) {
  if (innovations.nuisance.rows() > 0) remove_column_fits(innovations.nuisance, terms);
}

}  // namespace msgranger
