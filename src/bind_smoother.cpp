// Bindings of the smoother and its kernels, for tests and benchmarks.
#include <Rcpp/Lightest>
#include <algorithm>
#include <ctime>
#include <limits>
#include <string>
#include <vector>

#include "convert.h"
#include "core/linalg/dense.h"
#include "core/linalg/dispatch.h"
#include "core/linalg/scratch.h"
#include "core/model/smoother.h"

namespace {

using msgranger::as_array;
using msgranger::Index;
using msgranger::Matrix;
using msgranger::to_matrix;
using msgranger::view_matrix;

msgranger::PathPrior to_prior(const Rcpp::List& prior) {
  return {as_array(prior["first"]), as_array(prior["arrival"]), as_array(prior["leaving"]),
          as_array(prior["coupling"])};
}

// The smoother learns what is missing from the weights alone.
msgranger::Regression to_regression(const Rcpp::NumericMatrix& regressors,
                                    const Rcpp::NumericMatrix& targets, int trials) {
  return {view_matrix(regressors), view_matrix(targets), msgranger::Array::Ones(targets.nrow()),
          trials};
}

// The least processor time of a call, in seconds, over batches that last `seconds` in all.
template <class Work>
double least_time(double seconds, Work work) {
  constexpr double kShortestBatch = 1e-3;
  double least = std::numeric_limits<double>::infinity(), spent = 0;
  work();
  for (int calls = 1; spent < seconds || least > spent;) {
    const std::clock_t start = std::clock();
    for (int call = 0; call < calls; ++call) work();
    const double batch = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    spent += batch;
    if (batch < kShortestBatch) {
      calls *= 2;
    } else {
      least = std::min(least, batch / calls);
    }
  }
  return least;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_smooth(const Rcpp::NumericMatrix& regressors, const Rcpp::NumericMatrix& targets,
                       const Rcpp::NumericMatrix& weights, int trials, const Rcpp::List& prior,
                       bool covariances = false) {
  const msgranger::Regression data = to_regression(regressors, targets, trials);
  msgranger::Smoother smoother(data, Rcpp::checkUserInterrupt);
  const Index k = data.coefficients();
  Rcpp::NumericVector kept(Rcpp::Dimension(k, k, covariances ? data.times() : 0));
  msgranger::CovarianceVisitor keep;
  if (covariances) {
    keep = [&](Index time, const msgranger::MatrixView& covariance) {
      Eigen::Map<Matrix>(kept.begin() + time * k * k, k, k) = covariance;
    };
  }
  const msgranger::PathPosterior& out = smoother.run(view_matrix(weights), to_prior(prior), keep);
  return Rcpp::List::create(
      Rcpp::Named("mean") = to_matrix(out.mean), Rcpp::Named("variance") = to_matrix(out.variance),
      Rcpp::Named("lag_covariance") = to_matrix(out.lag_covariance),
      Rcpp::Named("residual_moments") = to_matrix(out.residual_moments),
      Rcpp::Named("log_determinant") = out.log_determinant, Rcpp::Named("covariance") = kept);
}

// Writes left * right, or left * t(right), over the top rows of a copy of `out`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_multiply(const Rcpp::NumericMatrix& left, const Rcpp::NumericMatrix& right,
                                  const Rcpp::NumericMatrix& out, bool transposed) {
  Matrix result = view_matrix(out);
  const auto product = transposed ? msgranger::multiply_transposed : msgranger::multiply;
  product(view_matrix(left), view_matrix(right), result.topRows(std::min(left.nrow(), out.nrow())));
  return to_matrix(result);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_invert(const Rcpp::NumericMatrix& matrix) {
  Matrix inverse = view_matrix(matrix);
  const double log_determinant = msgranger::invert_positive(inverse);
  return Rcpp::List::create(Rcpp::Named("inverse") = to_matrix(inverse),
                            Rcpp::Named("log_determinant") = log_determinant);
}

// [[Rcpp::export(rng = false)]]
std::vector<std::string> core_instruction_sets() { return msgranger::instruction_sets(); }

// [[Rcpp::export(rng = false)]]
std::string core_instruction_set() { return msgranger::kernels().name; }

// [[Rcpp::export(rng = false)]]
void core_use_instruction_set(const std::string& name) { msgranger::use_instruction_set(name); }

// The seconds of a pass by a smoother that has run before, as in a fit.
// [[Rcpp::export(rng = false)]]
double core_time_pass(const Rcpp::NumericMatrix& regressors, const Rcpp::NumericMatrix& targets,
                      const Rcpp::NumericMatrix& weights, int trials, const Rcpp::List& prior,
                      double seconds) {
  const msgranger::Regression data = to_regression(regressors, targets, trials);
  const msgranger::PathPrior path_prior = to_prior(prior);
  const Matrix precisions = view_matrix(weights);
  msgranger::Smoother smoother(data, Rcpp::checkUserInterrupt);
  return least_time(seconds, [&] { smoother.run(precisions, path_prior); });
}

// The seconds of a product of two square matrices, with every column aligned.
// [[Rcpp::export(rng = false)]]
double core_time_product(int size, double seconds) {
  if (size < 1) Rcpp::stop("`size` must be positive");
  const Index stride = msgranger::column_stride(size), columns = Index{3} * size;
  const msgranger::AlignedBuffer buffer(stride * columns);
  Eigen::Map<Matrix> all(buffer.data(), stride, columns);
  all.setConstant(0.5);
  const auto square = [&](Index i) { return all.block(0, i * size, size, size); };
  return least_time(seconds, [&] { msgranger::multiply(square(0), square(1), square(2)); });
}
