#include "core/network/network_links.h"

#include <algorithm>
#include <utility>

#include "core/linalg/dense.h"

namespace msgranger {

NetworkLinks::NetworkLinks(const Signals& signals, const ModelOptions& options,
                           const Design& design, const Matrix& absent, std::vector<int> sets)
    : signals_(signals),
      options_(options),
      design_(design),
      sets_(std::move(sets)),
      network_(signals, design, absent),
      terms_(8),
      sources_(network_.channels()),
      near_targets_(network_.channels()),
      far_targets_(network_.channels()) {}

Equation NetworkLinks::equation(const Part& part, int source) const {
  Equation equation = network_.equation(signals_, part.design, options_, part.factors, source);
  equation.sets = sets_;
  return equation;
}

bool NetworkLinks::lacks(const Part& part, int source) const {
  const std::vector<int>& own = part.design.sources;
  return std::find(own.begin(), own.end(), source) == own.end() &&
         network_.given(part.design, source).size() == own.size();
}

Equation NetworkLinks::own_equation(const Part& part) const {
  Equation equation =
      weigh_equation(make_regression(signals_, part.design), options_, part.factors, 0, {});
  equation.values =
      network_.residuals().col(part.design.targets[0]).cwiseProduct(equation.scale).transpose();
  equation.removed = network_.gram().rows() - network_.terms() - equation.nuisance.rows();
  equation.sets = sets_;
  return equation;
}

Link NetworkLinks::isolate(Equation equation) const {
  Link link = isolate_link(std::move(equation), options_.weight);
  link.block = signals_.block;
  return link;
}

std::shared_ptr<const Matrix> NetworkLinks::terms(int source) const {
  return terms_.get(source, [&] {
    Matrix own = network_.unique().middleCols(source * network_.terms(), network_.terms());
    for (Index i = 0; i < own.cols(); ++i) {
      own.col(i) =
          unweighted(own.col(i).cwiseProduct(network_.weights()), network_.weights(), sets_);
    }
    return own;
  });
}

Vector NetworkLinks::explained(const Part& part, int source, const Vector& scale) const {
  return product(*terms(source), network_.slopes(part.design, source)).cwiseProduct(scale);
}

Link NetworkLinks::link(const Part& part, int source) const {
  if (!lacks(part, source)) return isolate(equation(part, source));
  const auto target = near_targets_.get(part.design.targets[0], [&] {
    const Equation equation = own_equation(part);
    return Innovations{isolate(equation), {}, equation.scale, {}, {}};
  });
  Link link = target->link;
  link.residuals += explained(part, source, target->scale);
  set_regressors(link, target->scale.asDiagonal() * *terms(source));
  return link;
}

NetworkLinks::Sources NetworkLinks::all_sources(const Search& search) const {
  const Matrix errors = network_.weights().asDiagonal() * network_.residuals();
  Sources sources{network_.partial(errors),
                  {network_.weights(), network_.trials() / signals_.block, search}};
  for (Index c = 0; c < errors.cols(); ++c) sources.past.add(errors.col(c), signals_.values.col(c));
  return sources;
}

Vector NetworkLinks::new_in(int source, const Search& search) const {
  const auto all = all_sources_.get(0, [&] { return all_sources(search); });
  Design own = design_;
  own.sources = own.targets = {source};
  Matrix known =
      make_regression(signals_, own).regressors.transpose() * network_.weights().asDiagonal();
  Vector errors = all->errors.col(source);
  all->past.remove(errors, known);
  return unweighted(errors, network_.weights(), sets_);
}

Innovations NetworkLinks::innovations(const Part& part, int source, const Search& search) const {
  const auto of_target = [&](const Equation& equation) {
    Innovations found = find_innovations(isolate(equation), equation, signals_,
                                         network_.given(part.design, source), search, {});
    found.link.regressors.resize(0, 0);
    return found;
  };
  Innovations found;
  if (lacks(part, source)) {
    found = *far_targets_.get(part.design.targets[0], [&] {
      Innovations own = of_target(own_equation(part));
      own.nuisance.resize(0, 0);
      return own;
    });
    const Vector own = explained(part, source, found.scale);
    found.link.residuals += own;
    found.steady += own;
  } else {
    found = of_target(equation(part, source));
  }
  found.source = *sources_.get(source, [&] { return new_in(source, search); });
  return found;
}

}  // namespace msgranger
