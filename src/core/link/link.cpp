#include "core/link/link.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/dense.h"

namespace msgranger {
namespace {

// Makes the columns of `basis` orthonormal under `covariance`; `image` is covariance * basis.
void orthonormalise(MatrixSpan basis, MatrixSpan image) {
  for (Index i = 0; i < basis.cols(); ++i) {
    for (Index earlier = 0; earlier < i; ++earlier) {
      const double overlap = basis.col(i).dot(image.col(earlier));
      basis.col(i) -= overlap * basis.col(earlier);
      image.col(i) -= overlap * image.col(earlier);
    }
    const double norm = std::sqrt(basis.col(i).dot(image.col(i)));
    if (!(norm > 0)) throw NumericalError("the tested regressors are collinear");
    basis.col(i) /= norm;
    image.col(i) /= norm;
  }
}

}  // namespace

Link make_link(const ResidualEquation& residual) {
  const Matrix source = residual.values.topRows(residual.terms());
  Link link;
  link.trials = residual.trials;
  link.residuals = residual.values.row(residual.terms());
  link.to_terms = whitener(source, residual.trials);
  link.regressors.resize(source.cols(), source.rows());
  multiply_transposed(source.transpose(), link.to_terms, link.regressors);
  return link;
}

Link isolate_link(Equation equation, double weight) {
  remove_set_means(equation.scale, equation.sets, equation.nuisance);
  remove_set_means(equation.scale, equation.sets, equation.values);
  // The source loses only its constant fit. One that varied in time would filter it as it filters
  // the residuals, and surrogates that move in time would then match it less than the data do.
  remove_constant_fit(equation.nuisance, equation.values.topRows(equation.values.rows() - 1));
  remove_path_fit(equation.nuisance, equation.trials, equation.prior,
                  equation.values.bottomRows(1));

  Link link = make_link({equation.trials, std::move(equation.values)});
  link.present = (equation.scale.array() > 0).cast<double>();
  link.nuisance_share = static_cast<double>(equation.nuisance.rows() + equation.removed) /
                        (weight * link.present.sum());
  return link;
}

void whiten_residuals(Link& link) {
  constexpr Index kMostLags = 40;           // twice a usual model's reach
  constexpr double kObservationsEach = 50;  // so the filter takes 2% of the freedom at most
  const Index trials = link.trials / link.block;
  const Vector values = link.residuals;
  const Index size = values.size();
  const double count = link.present.sum();
  const Index most =
      std::min<Index>({kMostLags, size / trials / 3, std::lround(count / kObservationsEach)});
  const Vector covariances = Vector::NullaryExpr(most + 1, [&](Index lag) {
    return values.tail(size - lag * trials).dot(values.head(size - lag * trials));
  });
  // Levinson's recursion, with the order that Akaike's criterion prefers.
  Vector filter = Vector::Unit(most + 1, 0), best = filter.head(1);
  double left = covariances(0), least = count * std::log(left);
  for (Index lag = 1; lag <= most && left > 0; ++lag) {
    const double reflection = -filter.head(lag).dot(covariances.segment(1, lag).reverse()) / left;
    filter.head(lag + 1) += reflection * filter.head(lag + 1).reverse().eval();
    left *= 1 - reflection * reflection;
    const double criterion = count * std::log(left) + 2 * static_cast<double>(lag);
    if (!(criterion < least)) continue;
    least = criterion;
    best = filter.head(lag + 1);
  }
  for (Index lag = 1; lag < best.size(); ++lag) {
    link.residuals.tail(size - lag * trials) += best(lag) * values.head(size - lag * trials);
  }
  link.residuals.array() *= link.present;
}

LinkSmoother::LinkSmoother(const Link& link, const std::vector<Span>& bands, double time_scale)
    : solver_(link.regressors.transpose(), link.trials,
              random_walk(link.regressors.cols(), time_scale)) {
  const Index terms = link.regressors.cols();
  for (const Span& band : bands) features_ += band.size;
  Matrix basis(terms, features_);
  Index column = 0;
  for (const Span& band : bands) {
    basis.middleCols(column, band.size) = link.to_terms.middleCols(band.start, band.size);
    if (band.size == terms) basis.middleCols(column, terms).setIdentity();  // better conditioned
    column += band.size;
  }

  const Matrix covariances = solver_.covariances();
  whiteners_ = basis.replicate(1, link.times());
  Matrix image(terms, features_);
  for (Index t = 0; t < link.times(); ++t) {
    multiply(covariances.middleCols(t * terms, terms), basis, image);
    column = 0;
    for (const Span& band : bands) {
      orthonormalise(whiteners_.middleCols(t * features_ + column, band.size),
                     image.middleCols(column, band.size));
      column += band.size;
    }
  }
}

void LinkSmoother::standardise(const MatrixView& paths, Index t, MatrixSpan features) const {
  const Index terms = whiteners_.rows();
  multiply(paths.middleCols(t * terms, terms), whiteners_.middleCols(t * features_, features_),
           features);
}

}  // namespace msgranger
