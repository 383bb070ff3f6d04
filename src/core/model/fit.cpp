#include "core/model/fit.h"

#include <algorithm>
#include <cmath>

namespace msgranger {
namespace {

// Plain VB-EM, until the relative change is below `tolerance`.
Ascent iterate(Model& model, Ascent ascent, double tolerance, int passes,
               std::vector<double>& trace) {
  for (int pass = 0; pass < passes && !ascent.converged; ++pass) {
    const double before = ascent.value;
    ascent.point = model.update();
    ascent.value = model.evaluate(ascent.point, ascent.gradient);
    ascent.remaining = std::abs(ascent.value - before);
    ascent.converged = ascent.remaining < tolerance * std::abs(before);
    trace.push_back(ascent.value);
  }
  return ascent;
}

Ascent accelerate(Model& model, Ascent ascent, double tolerance, int passes,
                  std::vector<double>& trace) {
  Vector last = ascent.point;
  const Objective objective{[&](const Vector& point, Vector& gradient) {
                              last = point;
                              trace.push_back(trace.back());  // a pass that fails counts too
                              const double value = model.evaluate(point, gradient);
                              if (std::isfinite(value) && gradient.allFinite()) {
                                trace.back() = std::max(trace.back(), value);
                              }
                              return value;
                            },
                            [&](const Vector& gradient) { return model.precondition(gradient); },
                            [&](const Vector& step) { return model.longest(step); }};
  ascent = maximise(objective, ascent, tolerance, passes);
  if (last != ascent.point) objective.evaluate(ascent.point, ascent.gradient);
  return ascent;
}

}  // namespace

Fit fit_model(Model& model, const std::optional<Factors>& start, const FitControl& control) {
  Fit fit;
  Ascent ascent;
  ascent.point = model.pack(start ? *start : model.initial());
  ascent.value = model.evaluate(ascent.point, ascent.gradient);
  fit.trace.push_back(ascent.value);

  const int passes = control.max_passes - 1;
  if (control.accelerated) {
    // VB-EM finds the noise's scale at once from any start; it is slow only later.
    const int opening = std::min(passes, start ? 1 : 3);
    ascent = iterate(model, ascent, 0, opening, fit.trace);
    ascent = accelerate(model, ascent, control.tolerance, passes - opening, fit.trace);
  } else {
    ascent = iterate(model, ascent, control.tolerance, passes, fit.trace);
  }
  if (!std::isfinite(ascent.value)) throw NumericalError("the free energy is not finite");

  fit.factors = model.factors();
  fit.mean = model.path().mean;
  fit.variance = model.path().variance;
  fit.remaining = ascent.remaining;
  fit.converged = ascent.converged;
  return fit;
}

}  // namespace msgranger
