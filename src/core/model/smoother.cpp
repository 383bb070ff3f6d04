#include "core/model/smoother.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/linalg/dispatch.h"
#include "core/linalg/scratch.h"

namespace msgranger {
namespace {

Pass describe(const Regression& data) {
  if (data.trials < 1 || data.targets.size() == 0 || data.regressors.cols() == 0 ||
      data.targets.rows() % data.trials != 0 || data.regressors.rows() != data.targets.rows()) {
    throw std::invalid_argument("the regressors, targets and trials do not match");
  }
  Pass pass{};
  pass.times = data.times();
  pass.trials = data.trials;
  pass.targets = data.targets.cols();
  pass.regressors = data.regressors.cols();
  pass.coefficients = data.coefficients();
  pass.stride = column_stride(pass.coefficients);
  return pass;
}

// The arrays that do not grow with time, which are cleared before each pass, and their sizes.
std::array<std::pair<double**, Index>, 12> scratch_arrays(Pass& pass) {
  const Index k = round_up(pass.coefficients, kCacheLine);
  const Index trials = round_up(pass.trials, kCacheLine);
  return {{
      {&pass.coupling, k},
      {&pass.diagonal, k},
      {&pass.pivots, k},
      {&pass.score, k},
      {&pass.right_side, k},
      {&pass.state, k},
      {&pass.square, pass.stride * k},
      {&pass.gain, k * k},
      {&pass.lagged, k * k},
      {&pass.sweep, sweep_scratch_size(k, kCacheLine)},
      {&pass.by_target, trials * (pass.targets + 1)},
      {&pass.by_regressor, trials * round_up(pass.regressors, kCacheLine)},
  }};
}

Index scratch_size(Pass pass) {
  Index total = 0;
  for (const auto& array : scratch_arrays(pass)) total += array.second;
  return total;
}

Index inverses_size(const Pass& pass, Index lanes) {
  return pass.times * packed_size(pass.coefficients, lanes);
}

// Whole tiles are read from the design, so some observations of zeros follow it.
constexpr Index kDesignPadding = 2 * kCacheLine;

Index design_size(const Pass& pass) {
  return pass.regressors * (pass.times * pass.trials + kDesignPadding);
}

// Copies the regressors with a column for each observation, so that a time's are together.
void store_design(const Matrix& regressors, double* to) {
  constexpr Index kChunk = 64;
  const Index rows = regressors.rows();
  Eigen::Map<Matrix> design(to, regressors.cols(), rows + kDesignPadding);
  for (Index row = 0; row < rows; row += kChunk) {
    const Index count = std::min(kChunk, rows - row);
    design.middleCols(row, count) = regressors.middleRows(row, count).transpose();
  }
  design.rightCols(kDesignPadding).setZero();
}

// The times between two polls: some tens of milliseconds of work.
Index poll_interval(const Pass& pass) {
  const Index k = round_up(pass.coefficients, kCacheLine);
  return 1 + (Index{1} << 28) / k / k / (k + pass.trials);
}

}  // namespace

struct Smoother::Workspace {
  Workspace(const Regression& data, std::function<void()> poll)
      : pass(describe(data)),
        steps(kernels_for(pass.coefficients)),
        poll(std::move(poll)),
        memory(scratch_size(pass) + inverses_size(pass, steps.lanes) + design_size(pass)) {
    double* next = memory.data();
    for (const auto& [array, size] : scratch_arrays(pass)) {
      *array = next;
      next += size;
    }
    pass.inverses = next;
    next += inverses_size(pass, steps.lanes);
    store_design(data.regressors, next);
    pass.design = next;
    out.mean.resize(pass.coefficients, pass.times);
    out.variance.resize(pass.coefficients, pass.times);
    out.lag_covariance.resize(pass.coefficients, pass.times - 1);
    out.residual_moments.resize(data.targets.rows(), pair_count(pass.targets));
    pass.observed = data.targets.data();
    pass.mean = out.mean.data();
    pass.variance = out.variance.data();
    pass.lag_covariance = out.lag_covariance.data();
    pass.residual_moments = out.residual_moments.data();
  }

  void start(const Matrix& weights, const PathPrior& prior) {
    const Index k = pass.coefficients;
    if (weights.rows() != out.residual_moments.rows() ||
        weights.cols() != out.residual_moments.cols() || prior.first.size() != k ||
        prior.arrival.size() != k || prior.leaving.size() != k || prior.coupling.size() != k) {
      throw std::invalid_argument("the weights or the prior do not match the data");
    }
    // A failed pass may have left NaN in the padding.
    std::fill(memory.data(), pass.inverses, 0.0);
    std::copy_n(prior.coupling.data(), k, pass.coupling);
    pass.weights = weights.data();
  }

  void run_forward(const PathPrior& prior) {
    const Index n = pass.times, interval = poll_interval(pass);
    Eigen::Map<Vector> diagonal(pass.diagonal, pass.coefficients);
    LogDeterminant log_determinant;
    for (Index t = 0, next_poll = 0; t < n; ++t) {
      if (t == next_poll && poll) {
        poll();
        next_poll += interval;
      }
      if (t <= 1 || t == n - 1) {
        diagonal = t == 0 ? prior.first : prior.arrival;
        if (t < n - 1) diagonal += prior.leaving;
      }
      steps.forward(pass, t);
      log_determinant.add(pass.pivots, pass.coefficients);
    }
    out.log_determinant = log_determinant.value();
  }

  void run_backward(const CovarianceVisitor& visit) {
    const Index k = pass.coefficients, interval = poll_interval(pass);
    const Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> covariance(
        pass.square, k, k, Eigen::OuterStride<>(pass.stride));
    for (Index t = pass.times - 1, next_poll = t - interval; t >= 0; --t) {
      if (t == next_poll && poll) {
        poll();
        next_poll -= interval;
      }
      steps.backward(pass, t);
      if (visit) visit(t, covariance);
    }
    // Every mean and covariance enters these moments, even through regressors that are zero.
    if (!std::isfinite(out.residual_moments.sum())) {
      throw NumericalError("the posterior of the coefficients is not finite");
    }
  }

  Pass pass;
  const Kernels& steps;
  std::function<void()> poll;
  AlignedBuffer memory;
  PathPosterior out;
};

Smoother::Smoother(const Regression& data, std::function<void()> poll)
    : workspace_(std::make_unique<Workspace>(data, std::move(poll))) {}

Smoother::~Smoother() = default;

const PathPosterior& Smoother::run(const Matrix& weights, const PathPrior& prior,
                                   const CovarianceVisitor& visit) {
  workspace_->start(weights, prior);
  workspace_->run_forward(prior);
  workspace_->run_backward(visit);
  return workspace_->out;
}

}  // namespace msgranger
