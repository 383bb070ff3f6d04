#include "core/contrast/halves.h"

#include <algorithm>
#include <vector>

namespace msgranger {
namespace {

// In samples. Longer stretches are more nearly independent, but blur the times.
constexpr Index kStretch = 16;
constexpr Index kStretchesInGap =
    5;  // the first fifth of each is left out, to part it from the last

// The two trials of the even folds both become their weighted mean, so that only the contrast of
// the third with it is left.
FoldedEquation third_against_two(FoldedEquation link) {
  std::vector<Index> two;
  for (Index j = 0; j < link.equation.trials; ++j) {
    if (link.folds[j] % 2 == 0) two.push_back(j);
  }
  Equation& equation = link.equation;
  for (Index first = 0; first < equation.scale.size(); first += equation.trials) {
    const Index a = first + two.front(), b = first + two.back();
    const Eigen::Vector2d direction =
        Eigen::Vector2d(equation.scale(a), equation.scale(b)).normalized();
    for (Matrix* values : {&equation.nuisance, &equation.values}) {
      const Vector mean = direction(0) * values->col(a) + direction(1) * values->col(b);
      values->col(a) = direction(0) * mean;
      values->col(b) = direction(1) * mean;
    }
  }
  return link;
}

FoldedEquation alternate_stretches(FoldedEquation link, Index stretch, Index side) {
  Equation& equation = link.equation;
  const Index trials = equation.trials;
  for (Index t = 0; t < equation.scale.size() / trials; ++t) {
    if (t / stretch % 2 == side && t % stretch >= stretch / kStretchesInGap) continue;
    equation.scale.segment(t * trials, trials).setZero();
    equation.nuisance.middleCols(t * trials, trials).setZero();
    equation.values.middleCols(t * trials, trials).setZero();
  }
  return link;
}

// The source's terms come from `delay` samples earlier, round the end of the trial.
FoldedEquation with_late_source(FoldedEquation link, Index delay) {
  Equation& equation = link.equation;
  const Index size = equation.scale.size();
  const Matrix terms = equation.values.topRows(equation.values.rows() - 1);
  for (Index at = 0; at < size; ++at) {
    const Index from = (at + size - delay * equation.trials) % size;
    const double weight = equation.scale(from) > 0 ? equation.scale(at) / equation.scale(from) : 0;
    equation.values.col(at).head(terms.rows()) = weight * terms.col(from);
  }
  return link;
}

}  // namespace

Matrix halved_products(
    const FoldedEquation& link,
    const std::function<ResidualEquation(const FoldedEquation&, const UsedFolds&)>& residuals,
    const std::function<Matrix(const ResidualEquation&, const ResidualEquation&)>& multiply) {
  const auto of_side = [&](int side) {
    return residuals(link, [side](int fold) { return fold % 2 == side; });
  };
  const auto whole = [&](const FoldedEquation& own) {
    return residuals(own, [](int /*fold*/) { return true; });
  };
  const Index trials = link.equation.trials;
  const bool centred = !link.sets.empty();
  if (trials >= (centred ? 4 : 2)) return multiply(of_side(1), of_side(0));
  if (trials == 3) return multiply(whole(third_against_two(link)), of_side(0));

  // Rhythms outlast a stretch, and so relate the halves a little. They do so as much if the source
  // comes too late to drive the target, which measures that bias.
  const Index stretch = std::clamp<Index>(link.equation.scale.size() / trials / 6, 1, kStretch);
  const auto in_time = [&](const FoldedEquation& own) {
    return multiply(whole(alternate_stretches(own, stretch, 1)),
                    whole(alternate_stretches(own, stretch, 0)));
  };
  return in_time(link) - in_time(with_late_source(link, 2 * stretch));
}

}  // namespace msgranger
