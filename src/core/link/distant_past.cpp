#include "core/link/distant_past.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/series.h"
#include "core/link/equation.h"

namespace msgranger {

DistantPast::DistantPast(Vector scale, Index trials, const Search& search)
    : scale_(std::move(scale)),
      trials_(trials),
      reach_(std::min(search.reach, scale_.size() / trials - 1)) {
  for (Index f = search.frequencies.size() - 1; f >= 0; f -= 2) {
    const BandPass filter(search.frequencies(f));
    if (filter.lags() > reach_) slow_.push_back(filter);
  }
}

void DistantPast::add(Vector errors, const VectorView& values) {
  Array squares(1 + 2 * slow_.size());
  squares(0) = errors.squaredNorm();
  Matrix terms(errors.size(), 2);
  Index at = 1;
  for (const BandPass& filter : slow_) {
    filter.write_terms(errors, trials_, terms);
    for (const Index i : {0, 1}) squares(at++) = terms.col(i).squaredNorm();
  }
  channels_.push_back({std::move(errors), {values.data(), values.size()}, squares});
}

void DistantPast::remove(Vector& series, Matrix& regressors) const {
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    const std::vector<Vector> chosen = choose(series, regressors.rows());
    if (chosen.empty()) return;
    const Index known = regressors.rows();
    Matrix wider(known + static_cast<Index>(chosen.size()), series.size());
    for (Index at = 0; at < series.size(); ++at) {
      double* next = std::copy_n(regressors.col(at).data(), known, wider.col(at).data());
      for (const Vector& term : chosen) *next++ = term(at);
    }
    regressors = std::move(wider);
    remove_constant_fit(regressors, Matrix::Map(series.data(), 1, series.size()));
  }
}

Vector DistantPast::lagged(const VectorView& values, Index lag) const {
  const Index size = std::min(scale_.size(), values.size() - lag * trials_);
  Vector moved = Vector::Zero(scale_.size());
  moved.tail(size) = values.segment(values.size() - lag * trials_ - size, size);
  return moved.array().isNaN().select(0, moved);
}

std::vector<DistantPast::Candidate> DistantPast::candidates(const Vector& series) const {
  // To filter the series backwards in time gives the same products as to filter every channel.
  const Vector backwards = series.reverse();
  Matrix slow(series.size(), 2 * slow_.size());
  for (Index f = 0; f < slow.cols() / 2; ++f) {
    slow_[f].write_terms(backwards, trials_, slow.middleCols(2 * f, 2));
  }
  const Lagged later(backwards, trials_, trials_, reach_);

  // A gain is the squared z score of a correlation. The threshold admits few by chance.
  const double variance = series.squaredNorm() / static_cast<double>((scale_.array() > 0).count());
  const auto count = static_cast<double>(channels_.size() * (reach_ + slow.cols()));
  const double threshold = 2 * std::log(count) + 2;
  std::vector<Candidate> found;
  for (std::size_t c = 0; c < channels_.size(); ++c) {
    const Vector errors = channels_[c].errors.reverse();
    const Array& squares = channels_[c].squares;
    const Array by_lag = later.dots(errors).array().square() / (squares(0) * variance);
    const Array by_term =
        column_dots(errors, slow).array().square() / (squares.tail(slow.cols()) * variance);
    for (Index i = 0; i < by_lag.size(); ++i) {
      if (by_lag(i) > threshold) found.push_back({by_lag(i), c, i + 1, 0});
    }
    for (Index i = 0; i < by_term.size(); ++i) {
      if (by_term(i) > threshold) found.push_back({by_term(i), c, 0, i});
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Candidate& a, const Candidate& b) { return a.gain > b.gain; });
  return found;
}

std::vector<Vector> DistantPast::choose(const Vector& series, Index in_use) const {
  const Vector present = (scale_.array() > 0).cast<double>();
  constexpr Index kMostAtOnce = 16;         // later ones are judged again, given these
  constexpr double kObservationsEach = 10;  // with fewer, the fit would take out the link too
  const Index most =
      std::min<Index>(kMostAtOnce, std::lround(present.sum() / kObservationsEach) - in_use);
  std::vector<Vector> chosen;
  for (const auto& [gain, channel, lag, term] : candidates(series)) {
    if (static_cast<Index>(chosen.size()) >= most) break;
    const Channel& own = channels_[channel];
    if (lag == 0) {
      const Matrix terms = slow_[term / 2].terms(own.errors, trials_);
      chosen.emplace_back(terms.col(term % 2).cwiseProduct(present));
      continue;
    }
    // One lag of the recording is exact for a sharp delay, whose trace in the errors is long.
    chosen.emplace_back(lagged(own.errors, lag).cwiseProduct(present));
    chosen.emplace_back(lagged(own.values, lag).cwiseProduct(scale_));
  }
  return chosen;
}

}  // namespace msgranger
