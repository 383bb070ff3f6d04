#include "core/spectrum/spectrum.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>

#include "core/linalg/dense.h"
#include "core/model/level.h"

namespace msgranger {
namespace {

// Links that need the same coefficients: those of one source, or all.
struct Group {
  std::vector<ChannelPair> links;
  std::vector<Index> columns;  // the links' places in the result
  std::vector<Index> rows;     // the coefficients' places in a part that has all sources
  std::vector<Matrix> roots;   // their covariance's Cholesky factor, by time and then part
};

// Where a part keeps each coefficient of a part that has all `channels` as sources; -1 for one that
// a sparse fit holds at zero.
std::vector<Index> own_rows(const FittedPart& part, Index channels) {
  const Index terms = part.design.filters.rows();
  const auto sources = static_cast<Index>(part.design.sources.size());
  std::vector<Index> rows(part.design.targets.size() * channels * terms, -1);
  for (Index row = 0; row < part.mean.rows(); ++row) {
    rows[sources == channels ? row : part.design.sources[row / terms] * terms + row % terms] = row;
  }
  return rows;
}

// A part's mean at one time, as if it had all sources.
Vector full_mean(const SpectrumRequest& request, std::size_t part, Index t) {
  const auto rows = own_rows(request.parts[part], request.draws.levels.cols());
  Vector mean(rows.size());
  for (Index i = 0; i < mean.size(); ++i) {
    mean(i) = rows[i] < 0 ? 0 : request.parts[part].mean(rows[i], t);
  }
  return mean;
}

std::vector<Group> make_groups(const SpectrumRequest& request, const Measures& measures) {
  const bool all = measures.needs_all_sources();
  const Index sources = request.draws.levels.cols();
  const Index size = full_mean(request, 0, 0).size();
  std::map<Index, Group> by_source;
  for (std::size_t i = 0; i < request.links.size(); ++i) {
    Group& group = by_source[all ? 0 : request.links[i].source];
    group.links.push_back(request.links[i]);
    group.columns.push_back(static_cast<Index>(i));
  }
  std::vector<Group> groups;
  for (auto& [source, group] : by_source) {
    for (Index row = 0; row < size; ++row) {
      if (all || row / measures.terms() % sources == source) group.rows.push_back(row);
    }
    group.roots.resize(request.times.size() * request.parts.size());
    groups.push_back(std::move(group));
  }
  return groups;
}

// `own` is the result of own_rows().
Matrix block_root(const MatrixView& covariance, const std::vector<Index>& rows,
                  const std::vector<Index>& own) {
  const auto size = static_cast<Index>(rows.size());
  Matrix block = Matrix::Identity(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) {
      if (own[rows[i]] >= 0 && own[rows[j]] >= 0)
        block(i, j) = covariance(own[rows[i]], own[rows[j]]);
    }
  }
  const Eigen::LLT<Matrix> factor(block);
  if (factor.info() != Eigen::Success) throw NumericalError("a posterior covariance is singular");
  Matrix root = factor.matrixL();
  for (Index i = 0; i < size; ++i) {
    if (own[rows[i]] < 0) root(i, i) = 0;
  }
  return root;
}

void find_roots(Model& model, const SpectrumRequest& request, std::size_t part,
                std::vector<Group>& groups) {
  std::map<Index, std::size_t> slots;
  for (std::size_t i = 0; i < request.times.size(); ++i) {
    slots[request.times[i]] = i * request.parts.size() + part;
  }
  const auto own = own_rows(request.parts[part], request.draws.levels.cols());
  const CovarianceVisitor visit = [&](Index t, const MatrixView& covariance) {
    const auto slot = slots.find(t);
    if (slot == slots.end()) return;
    for (Group& group : groups) group.roots[slot->second] = block_root(covariance, group.rows, own);
  };
  Vector gradient;
  model.evaluate(model.pack(request.parts[part].factors), gradient, visit);
}

Matrix draw_terms(const SpectrumRequest& request, const Group& group, std::size_t time) {
  const Matrix& normals = request.draws.coefficients;
  const auto size = static_cast<Index>(group.rows.size());
  Matrix terms = Matrix::Zero(normals.rows(), size * static_cast<Index>(request.parts.size()));
  for (std::size_t part = 0; part < request.parts.size(); ++part) {
    const Index start = static_cast<Index>(part) * size;
    if (normals.rows() > 1) {
      multiply_transposed(normals.middleCols(start, size),
                          group.roots[time * request.parts.size() + part],
                          terms.middleCols(start, size));
    }
    const Vector mean = full_mean(request, part, request.times[time]);
    for (Index i = 0; i < size; ++i) terms.col(start + i).array() += mean(group.rows[i]);
  }
  return terms;
}

// n x d: the posterior of the log noise levels, which are zero when the noise is constant.
struct Levels {
  Matrix mean;
  Matrix sd;
};

Levels find_levels(const SpectrumRequest& request) {
  const Index times = request.parts[0].mean.cols();
  const Matrix zero = Matrix::Zero(times, request.draws.levels.cols());
  Levels levels{zero, zero};
  Index channel = 0;
  for (const FittedPart& part : request.parts) {
    const NoiseFactors& noise = part.factors.noise;
    for (Index a = 0; a < noise.smoothness.size(); ++a, ++channel) {
      const LevelSpread spread(times, noise.information(a) / noise.smoothness(a));
      levels.mean.col(channel) = noise.level.col(a);
      levels.sd.col(channel) = (spread.variance / noise.smoothness(a)).sqrt();
    }
  }
  return levels;
}

Matrix draw_noise(const Draws& draws, const Levels& levels, Index t) {
  const Index d = draws.levels.cols();
  Matrix scales(draws.levels.rows(), d);
  for (Index a = 0; a < d; ++a) {
    scales.col(a) = (levels.mean(t, a) + levels.sd(t, a) * draws.levels.col(a).array()).exp();
  }
  Matrix noise = draws.covariances;
  for (Index i = 0; i < d * d; ++i) {
    noise.col(i).array() *= scales.col(i / d).array() * scales.col(i % d).array();
  }
  return noise;
}

Vector all_terms(const SpectrumRequest& request, Index t) {
  const Index size = full_mean(request, 0, t).size();
  Vector terms(size * static_cast<Index>(request.parts.size()));
  for (std::size_t part = 0; part < request.parts.size(); ++part) {
    terms.segment(static_cast<Index>(part) * size, size) = full_mean(request, part, t);
  }
  return terms;
}

// The value at rank (count + 1) * tail from one end, which leaves `tail` of the posterior beyond it
// on average, however few the draws. Only that end is put in order.
template <typename Order>
double limit(double* values, Index count, double tail, Order order) {
  const double rank = std::max(static_cast<double>(count + 1) * tail, 1.0);
  const auto below = static_cast<Index>(rank);
  std::partial_sort(values, values + below + 1, values + count, order);
  const double share = rank - static_cast<double>(below);
  return (1 - share) * values[below - 1] + share * values[below];
}

void summarise(Matrix& values, const Measures& measures, double level, Index row, Index column,
               Spectrum& spectrum) {
  const Index count = values.rows() - 1;
  const double tail = (1 - level) / 2;
  for (Index f = 0; f < values.cols(); ++f) {
    spectrum.estimate(row + f, column) = measures.finish(values(0, f));
    if (count < 2 || std::isnan(values.col(f).sum())) continue;
    double* draws = &values(1, f);
    spectrum.lower(row + f, column) = measures.finish(limit(draws, count, tail, std::less<>()));
    spectrum.upper(row + f, column) = measures.finish(limit(draws, count, tail, std::greater<>()));
  }
}

}  // namespace

Spectrum posterior_spectrum(const Signals& signals, const ModelOptions& options,
                            const SpectrumRequest& request, const Measures& measures,
                            const Runner& runner) {
  std::vector<Group> groups = make_groups(request, measures);
  if (request.draws.coefficients.rows() > 1) {
    const Runner uncounted{runner.threads, [&](std::size_t) { runner.report(0); }};
    uncounted.run(request.parts.size(), [&](std::size_t part, const Poll& poll) {
      const auto data = make_regression(signals, request.parts[part].design);
      Model model(data, options, poll);
      find_roots(model, request, part, groups);
    });
  }

  const Levels levels = find_levels(request);
  const auto times = static_cast<Index>(request.times.size());
  const Matrix empty =
      Matrix::Constant(times * measures.width(), static_cast<Index>(request.links.size()),
                       std::numeric_limits<double>::quiet_NaN());
  Spectrum spectrum{empty, empty, empty, Array(times)};
  runner.run(request.times.size(), [&](std::size_t i, const Poll& poll) {
    const auto time = static_cast<Index>(i);
    spectrum.stable(time) = measures.is_stable(all_terms(request, request.times[i])) ? 1 : 0;
    const Matrix noise = draw_noise(request.draws, levels, request.times[i]);
    for (const Group& group : groups) {
      auto values = measures.evaluate(draw_terms(request, group, i), noise, group.links, poll);
      for (std::size_t link = 0; link < values.size(); ++link) {
        summarise(values[link], measures, request.level, time * measures.width(),
                  group.columns[link], spectrum);
      }
    }
  });
  return spectrum;
}

}  // namespace msgranger
