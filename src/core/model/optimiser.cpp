#include "core/model/optimiser.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <utility>
#include <vector>

namespace msgranger {
namespace {

// The curvature changes along the way, so older steps would mislead.
constexpr std::size_t kMemory = 6;
// A flat ridge can look like a summit for a step or two.
constexpr std::size_t kQuietSteps = 3;
constexpr int kMostBacktracks = 8;
constexpr double kLargeGain = 5;

struct Secant {
  Vector step;
  Vector fall;  // of the gradient
  double product;
};

Vector quasi_newton_step(const Objective& objective, const std::deque<Secant>& memory,
                         Vector direction) {
  std::vector<double> shares(memory.size());
  for (std::size_t i = memory.size(); i-- > 0;) {
    shares[i] = memory[i].step.dot(direction) / memory[i].product;
    direction -= shares[i] * memory[i].fall;
  }
  direction = objective.precondition(direction);
  for (std::size_t i = 0; i < memory.size(); ++i) {
    direction += (shares[i] - memory[i].fall.dot(direction) / memory[i].product) * memory[i].step;
  }
  return direction;
}

double try_point(const Objective& objective, const Vector& point, Vector& gradient) {
  try {
    const double value = objective.evaluate(point, gradient);
    if (std::isfinite(value) && gradient.allFinite()) return value;
  } catch (const NumericalError&) {
    return -std::numeric_limits<double>::infinity();
  }
  return -std::numeric_limits<double>::infinity();
}

}  // namespace

Ascent maximise(const Objective& objective, Ascent ascent, double tolerance, int evaluations) {
  std::deque<Secant> memory;
  std::deque<double> recent{ascent.value};
  Vector gradient;
  while (true) {
    const Vector direction = quasi_newton_step(objective, memory, ascent.gradient);
    const double slope = direction.dot(ascent.gradient);
    ascent.remaining = slope / 2;
    ascent.converged =
        recent.size() > kQuietSteps && ascent.value - recent.front() + ascent.remaining < tolerance;
    if (ascent.converged || evaluations <= 0) return ascent;

    double length = std::min(1.0, objective.longest(direction));
    double value = try_point(objective, ascent.point + length * direction, gradient);
    for (int tries = 0; --evaluations > 0 && value <= ascent.value && tries < kMostBacktracks;
         ++tries) {
      if (length * slope < tolerance / 100) break;
      // The top of the parabola through both values with the known slope.
      const double top = slope * length / (2 * (slope * length + ascent.value - value));
      length *= std::clamp(top, 0.1, 0.5);
      value = try_point(objective, ascent.point + length * direction, gradient);
    }
    if (value <= ascent.value) {
      ascent.converged = ascent.remaining < tolerance;
      if (ascent.converged || memory.empty() || evaluations <= 0) return ascent;
      memory.clear();
      objective.evaluate(ascent.point, gradient);
      --evaluations;
      continue;
    }

    Secant secant{length * direction, ascent.gradient - gradient, 0};
    secant.product = secant.step.dot(secant.fall);
    // A long step that gains what was foreseen shows no fault in the preconditioner, and the
    // curvature along it is out of date at its end.
    const double gain = value - ascent.value;
    const bool foreseen = gain > kLargeGain && gain > 0.9 * length * slope * (1 - length / 2);
    ascent.point += secant.step;
    ascent.gradient = gradient;
    ascent.value = value;
    if (!foreseen && secant.product > 1e-3 * length * slope * length)
      memory.push_back(std::move(secant));
    if (memory.size() > kMemory) memory.pop_front();
    recent.push_back(value);
    if (recent.size() > kQuietSteps + 1) recent.pop_front();
  }
}

}  // namespace msgranger
