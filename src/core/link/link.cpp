#include "core/link/link.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/dense.h"
#include "core/linalg/series.h"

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

Array Link::information() const {
  Array sums = Array::Zero(times());
  for (Index i = 0; i < regressors.cols(); ++i) {
    sums += Matrix::Map(regressors.col(i).data(), trials, times())
                .colwise()
                .squaredNorm()
                .array()
                .transpose();
  }
  return sums;
}

Matrix Link::grams() const {
  const Index terms = regressors.cols();
  Matrix products(terms, terms * times()), rows(terms, trials);
  for (Index t = 0; t < times(); ++t) {
    const auto now = regressors.middleRows(t * trials, trials);
    rows = now.transpose();
    multiply(rows, now, products.middleCols(t * terms, terms));
  }
  return products;
}

void set_regressors(Link& link, const Matrix& terms) {
  link.to_terms = column_whitener(terms, link.trials);
  link.regressors.resize(terms.rows(), terms.cols());
  multiply_transposed(terms, link.to_terms, link.regressors);
}

Link make_link(const ResidualEquation& residual) {
  Link link;
  link.trials = residual.trials;
  link.residuals = residual.values.row(residual.terms());
  if (residual.terms() > 0) {
    set_regressors(link, residual.values.topRows(residual.terms()).transpose());
  }
  return link;
}

Link isolate_link(Equation equation, double weight) {
  remove_set_means(equation.scale, equation.sets, equation.nuisance);
  remove_set_means(equation.scale, equation.sets, equation.values);
  // The source loses only its constant fit. One that varied in time would filter it as it filters
  // the residuals, and surrogates that move in time would then match it less than the data do.
  const Index terms = equation.values.rows() - 1;
  if (terms > 0) remove_constant_fit(equation.nuisance, equation.values.topRows(terms));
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
  const Vector covariances = Lagged(values, 0, trials, most + 1).dots(values);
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
  link.residuals = Lagged(values, 0, trials, best.size()).filtered(best);
  link.residuals.array() *= link.present;
}

LinkSmoother::LinkSmoother(const Link& link, const std::vector<Span>& bands, double time_scale,
                           const Matrix& grams)
    : solver_(grams, random_walk(grams.rows(), time_scale)),
      bands_(bands),
      covariances_(solver_.covariances()),
      made_(link.times()) {
  const Index terms = grams.rows();
  for (const Span& band : bands) features_ += band.size;
  basis_.resize(terms, features_);
  Index column = 0;
  for (const Span& band : bands) {
    basis_.middleCols(column, band.size) = link.to_terms.middleCols(band.start, band.size);
    if (band.size == terms) basis_.middleCols(column, terms).setIdentity();  // better conditioned
    column += band.size;
  }
  whiteners_.resize(terms, features_ * link.times());
}

void LinkSmoother::standardise(const MatrixView& paths, Index t, MatrixSpan features) const {
  const Index terms = basis_.rows();
  auto whitener = whiteners_.middleCols(t * features_, features_);
  if (!made_[t]) {
    made_[t] = true;
    whitener = basis_;
    Matrix image = product(covariances_.middleCols(t * terms, terms), basis_);
    Index column = 0;
    for (const Span& band : bands_) {
      orthonormalise(whitener.middleCols(column, band.size), image.middleCols(column, band.size));
      column += band.size;
    }
  }
  multiply(paths.middleCols(t * terms, terms), whitener, features);
}

}  // namespace msgranger
