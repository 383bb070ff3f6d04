#include "core/contrast/slopes.h"

#include "core/linalg/dense.h"
#include "core/model/level.h"
#include "core/score/bands.h"

namespace msgranger {
namespace {

constexpr double kTiny = 1e-100;  // keeps 0 / 0 at zero

// In samples. A finer path would be noisier, and a coarser one would leave more to a correction
// that is exact only if the terms' power swells and shrinks as a whole.
constexpr double kFirstScale = 2;

// n x P: one Newton step from zero at each time, with the terms' power taken from around it.
Matrix local_slopes(const Matrix& terms, const Matrix& target, Index trials) {
  constexpr double kRho = 0.25;    // the power is followed over about two samples
  constexpr double kRidge = 0.05;  // of its mean; it tames the times that tell next to nothing
  const Matrix white = whitener(terms, trials);
  const Matrix whitened = product(white, terms);
  const Index times = terms.cols() / trials;
  Matrix scores(times, terms.rows());
  Vector power(times);
  for (Index t = 0; t < times; ++t) {
    const auto now = whitened.middleCols(t * trials, trials);
    scores.row(t) = target.middleCols(t * trials, trials).lazyProduct(now.transpose());
    power(t) = now.squaredNorm() / static_cast<double>(terms.rows());
  }
  const Vector present = (power.array() > 0).cast<double>();
  const Array around =
      smooth_level(power, kRho).array() / (smooth_level(present, kRho).array() + kTiny);
  return product(scores.array().colwise() / (around + kRidge), white);
}

}  // namespace

Matrix smoothed_path(const Link& link, double time_scale) {
  const Index terms = link.regressors.cols();
  Matrix path = trial_scores(link).colwise().sum();
  PathSolver(link.regressors.transpose(), link.trials, random_walk(terms, time_scale)).solve(path);
  return product(Matrix::Map(path.data(), terms, link.times()).transpose(), link.to_terms);
}

Matrix even_slopes(const ResidualEquation& half, Index columns, Index tested, Index own,
                   const Matrix& information) {
  const Index trials = half.trials;
  const ResidualEquation model{trials, half.values.bottomRows(own * columns + 1)};
  const Matrix path = smoothed_path(make_link(model), kFirstScale);
  Matrix left = half.values.bottomRows(1);
  for (Index t = 0; t < half.times(); ++t) {
    left.middleCols(t * trials, trials) -=
        path.row(t).lazyProduct(model.values.block(0, t * trials, model.terms(), trials));
  }
  Matrix covariance = information.topLeftCorner(tested, tested);
  invert_positive(covariance);
  // A term's columns lie side by side, so they can pass for further times.
  const Matrix passed = product(Matrix::Map(path.data(), path.rows() * columns, own),
                                product(information.bottomLeftCorner(own, tested), covariance));
  return Matrix::Map(passed.data(), path.rows(), tested * columns) +
         local_slopes(half.values.topRows(tested * columns), left, trials);
}

Matrix smooth_evenly(Matrix slopes, double time_scale) {
  const double rho = 1 / (time_scale * time_scale);
  for (Index i = 0; i < slopes.cols(); ++i) slopes.col(i) = rho * smooth_level(slopes.col(i), rho);
  return slopes;
}

}  // namespace msgranger
