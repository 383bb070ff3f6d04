// The core's checks, as a program without R, so that they can run on an emulated platform.
//
// Each instruction set is checked against Eigen's own solutions, and then analyses simulated data.
// The analysis is written as lines of "set name value", which tools/check compares over platforms.
#include <Eigen/Cholesky>
#include <array>
#include <bitset>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <iomanip>
#include <random>
#include <string>

#include "core/describe/strength.h"
#include "core/linalg/dense.h"
#include "core/linalg/dispatch.h"
#include "core/model/basis.h"
#include "core/model/fit.h"
#include "core/resample/evidence.h"
#include "core/resample/resampler.h"
#include "core/score/bands.h"
#include "core/score/frequencies.h"
#include "core/score/surrogates.h"

namespace msgranger {
namespace {

// Uniform on (-1, 1). Only the generator's raw output is the same on every platform.
Matrix uniform(std::mt19937& random, Index rows, Index columns) {
  Matrix values(rows, columns);
  for (Index i = 0; i < values.size(); ++i) {
    values(i) = (static_cast<double>(random()) + 0.5) / 2147483648.0 - 1;
  }
  return values;
}

void expect(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error(what + " is wrong with " + kernels().name);
}

void expect_near(const Matrix& value, const Matrix& truth, const std::string& what) {
  expect((value - truth).norm() <= 1e-11 * (1 + truth.norm()), what);
}

Matrix inverse(const Eigen::LLT<Matrix>& factor) {
  return factor.solve(Matrix::Identity(factor.rows(), factor.rows()));
}

double log_determinant(const Eigen::LLT<Matrix>& factor) {
  return 2 * factor.matrixLLT().diagonal().array().log().sum();
}

// The sizes leave every remainder of every vector and block.
void check_dense(std::mt19937& random) {
  for (Index rows = 1; rows <= 70; ++rows) {
    const Matrix left = uniform(random, rows, 1 + rows % 7);
    for (Index columns = 1; columns <= 9; ++columns) {
      const Matrix right = uniform(random, left.cols(), columns);
      expect_near(product(left, right), left.lazyProduct(right), "a product");
    }
    Matrix square(rows, rows);
    multiply_transposed(left, left, square);
    expect_near(square, left.lazyProduct(left.transpose()), "a transposed product");
    square.diagonal().array() += 1;
    const Eigen::LLT<Matrix> factor(square);
    expect(std::abs(invert_positive(square) - log_determinant(factor)) < 1e-11, "a determinant");
    expect_near(square, inverse(factor), "an inverse");
  }
}

// Against the inverse of the whole path's precision.
void check_smoother(std::mt19937& random, Index d, Index m, Index trials) {
  const Index n = 3, k = d * m, rows = n * trials;
  Regression data;
  data.regressors = uniform(random, rows, m);
  data.targets = uniform(random, rows, d);
  data.present = Array::Ones(rows);
  data.trials = trials;
  Matrix weights = uniform(random, rows, pair_count(d)) / static_cast<double>(d);
  for (Index a = 0; a < d; ++a) weights.col(pair_index(a, a)).array() += 2;
  const Array decay = 0.9 + 0.1 * uniform(random, k, 1).array();
  const PathPrior prior{Vector::Ones(k), Vector::Constant(k, 50), 50 * decay.square(), 50 * decay};

  Matrix precision = Matrix::Zero(n * k, n * k);
  Vector score = Vector::Zero(n * k);
  for (Index t = 0; t < n; ++t) {
    precision.diagonal().segment(t * k, k) = t == 0 ? prior.first : prior.arrival;
    if (t == n - 1) break;
    precision.diagonal().segment(t * k, k) += prior.leaving;
    precision.diagonal(-k).segment(t * k, k) = -prior.coupling;
  }
  const auto for_each_pair = [&](const auto& visit) {
    for (Index row = 0; row < rows; ++row) {
      for (Index a = 0; a < d; ++a) {
        for (Index b = 0; b < d; ++b) {
          visit(row, a, b, pair_index(std::max(a, b), std::min(a, b)), row / trials * k);
        }
      }
    }
  };
  for_each_pair([&](Index row, Index a, Index b, Index pair, Index at) {
    const Vector x = data.regressors.row(row);
    precision.block(at + a * m, at + b * m, m, m) +=
        weights(row, pair) * x.lazyProduct(x.transpose());
    score.segment(at + a * m, m) += weights(row, pair) * data.targets(row, b) * x;
  });
  const Eigen::LLT<Matrix> factor(precision);
  const Matrix covariance = inverse(factor);
  const Vector mean = covariance.lazyProduct(score);
  Matrix moments(rows, pair_count(d));
  for_each_pair([&](Index row, Index a, Index b, Index pair, Index at) {
    const Vector x = data.regressors.row(row);
    const auto error = [&](Index c) {
      return data.targets(row, c) - x.dot(mean.segment(at + c * m, m));
    };
    moments(row, pair) =
        error(a) * error(b) + x.dot(covariance.block(at + a * m, at + b * m, m, m).lazyProduct(x));
  });

  Smoother smoother(data);
  const PathPosterior& path = smoother.run(weights, prior);
  const auto stacked = [](const Matrix& values) -> Matrix {
    return Matrix::Map(values.data(), values.size(), 1);
  };
  expect_near(stacked(path.mean), mean, "the path");
  expect_near(stacked(path.variance), covariance.diagonal(), "the path's variance");
  expect_near(stacked(path.lag_covariance), covariance.diagonal(k), "the lagged covariance");
  expect_near(path.residual_moments, moments, "a residual moment");
  expect(std::abs(path.log_determinant - log_determinant(factor)) < 1e-10, "the path's entropy");
}

void check_kernels() {
  std::mt19937 random(1);
  check_dense(random);
  constexpr std::array<Index, 7> kTrials{1, 2, 3, 7, 9, 17, 33};
  std::size_t turn = 0;
  for (Index d = 1; d <= 3; ++d) {
    for (const Index m : {1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 17, 26}) {
      check_smoother(random, d, m, kTrials[turn++ % kTrials.size()]);
    }
  }
}

// Windows aligns a stack to 16 bytes only, so the kernels must run from every such offset.
__attribute__((noinline)) void check_kernels_below(std::size_t bytes) {
  auto* volatile padding = __builtin_alloca(bytes);
  check_kernels();
  static_cast<void>(padding);
}

constexpr Index kTrials = 12, kSamples = 128, kOnset = 64, kResamples = 100;

// Channel 1 drives channel 0 from kOnset on.
Matrix simulate(std::mt19937& random) {
  Matrix values = uniform(random, kTrials * kSamples, 2);
  for (Index row = kTrials; row < values.rows(); ++row) {
    values.row(row) += 0.5 * values.row(row - kTrials);
    if (row >= kOnset * kTrials) values(row, 0) += 0.6 * values(row - kTrials, 1);
  }
  return values;
}

// Fits the model, and tests the link by every kind of resample.
void analyse(std::ostream& out) {
  const auto write = [&](const char* name, const Matrix& values) {
    for (Index i = 0; i < values.size(); ++i) {
      out << kernels().name << ' ' << name << ' ' << values(i) << '\n';
    }
  };
  std::mt19937 random(2);
  const Matrix values = simulate(random);
  Design design;
  design.targets = design.sources = {0, 1};
  design.filters = basis_filters({2, 1, 1});
  design.skip = design.filters.cols();
  const Regression data = make_regression({values, kTrials}, design);
  const ModelOptions options{{1, 0.9, 0.1, 1e5, 2, 1e5, 0.1}, true, 1};
  Model model(data, options, {});
  const Fit fit = fit_model(model, {}, {true, 1e-3, 200});
  expect(fit.converged, "the fit");
  write("bound", Matrix::Constant(1, 1, fit.trace.back()));
  write("path", fit.mean);
  write("variance", fit.variance);

  const Equation equation = weigh_equation(data, options, fit.factors, 0, {4, 5, 6, 7});
  const Link link = isolate_link(equation, options.weight);
  const Poll poll = [] {};
  const TestPlan plan{{{0, 4}, {0, 2}}, Array::LinSpaced(2, 6, 3), Array::LinSpaced(2, 3, 10)};
  Matrix signs = uniform(random, kResamples, kTrials).cwiseSign();
  signs.row(0).setOnes();
  for (Index row = kBases; row < kResamples; ++row) {  // in the patterns that have their own kernel
    for (Index j = 0; j < kTrials; ++j) {
      const bool flipped = std::bitset<kPatterns>(row / kBases & j).count() % 2 == 1;
      signs(row, j) = (flipped ? -1 : 1) * signs(row % kBases, j);
    }
  }
  const Scheme flips = weighted_units(signs);
  BandScore bands(link, plan, trial_scores(link));
  const Resampled flipped = resample(bands, {flips}, poll);
  write("flips", flipped.masses[0]);
  const Vector scores = weigh(flipped).maxima[0];
  expect((scores.array() >= scores(0)).count() <= kResamples / 20, "the link's p-value");

  const std::vector<Scheme> schemes{randomise_phases(link, kResamples, 3),
                                    flip_times(link, kResamples, 4),
                                    flip_local_waves(link, kResamples, 5)};
  BandScore few(link, plan, schemes[0]);
  for (const Matrix& masses : resample(few, schemes, poll).masses) write("surrogates", masses);

  const Search search{Array::LinSpaced(4, 0.05, 0.35), 8, false};
  const Innovations innovations =
      find_innovations(link, equation, {values, kTrials}, {0}, search, 1);
  FrequencyScore in_hz(innovations, search, {0, 1, 2, 3}, 3.2, true);
  write("frequencies", weigh(resample(in_hz, {flips}, poll)).maxima[0]);
  const View view = prediction_view(innovations, 0);
  write("strength", map_strength(view, search, {1, 1, 1, 1}, 0, {view.times(), 4}).nats);
}

// On threads, whose stacks are their own; an error in one must reach the caller.
void check_threads() {
  const Runner runner{2, {}};
  runner.run(4, [](std::size_t i, const Poll& /*poll*/) { check_kernels_below(16 * (i + 1)); });
  try {
    runner.run(2, [](std::size_t /*i*/, const Poll& /*poll*/) {
      Matrix negative = -Matrix::Identity(5, 5);
      invert_positive(negative);
    });
  } catch (const NumericalError&) {
    return;
  }
  expect(false, "the refusal of a negative matrix");
}

}  // namespace
}  // namespace msgranger

int main(int count, char** arguments) try {
  if (count != 2) throw std::invalid_argument("give the file to write");
  std::ofstream out(arguments[1]);
  out << std::setprecision(17);
  for (const std::string& set : msgranger::instruction_sets()) {
    msgranger::use_instruction_set(set);
    msgranger::check_threads();
    msgranger::analyse(out);
  }
  return out.flush() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "Failed: %s.\n", error.what());
  return 1;
}
