#include "solver/method/proximal_step.h"

#include <cmath>
#include <utility>

namespace scnpg {
namespace {

// The inverse of h's curvature along its gradient.
double FirstGuess(const Objective& objective, const Point& point) {
  const Vector direction = point.gradient.isZero(0)
                               ? Vector(Vector::Ones(objective.size()).normalized())
                               : point.gradient.stableNormalized();
  return 1 / objective.smooth().CurvatureAlong(point, direction);
}

}  // namespace

double ProximalStep::Apply(const Objective& objective, Point& point) {
  constexpr double kGrowth = 1.1;
  constexpr int kMaxHalvings = 200;
  if (length_ == 0) length_ = FirstGuess(objective, point);
  Try(objective, point);
  for (int halvings = 0; !fixed_ && !ShortEnough(objective, point); ++halvings) {
    if (halvings == kMaxHalvings) {
      length_ = 0;
      return 0;
    }
    length_ /= 2;
    Try(objective, point);
  }
  const double distance = (trial_.x - point.x).norm();
  std::swap(point, trial_);
  if (!fixed_ && distance > 0) length_ *= kGrowth;
  return distance;
}

void ProximalStep::Try(const Objective& objective, const Point& from) {
  trial_.x = from.x - length_ * from.gradient;
  objective.regularizer().Prox(length_, trial_.x);
  objective.Evaluate(trial_);
}

// Whether h lies below the quadratic that the step minimized.
bool ProximalStep::ShortEnough(const Objective& objective, const Point& from) const {
  if (!std::isfinite(trial_.objective())) return false;
  const double allowance = 0.49 * (trial_.x - from.x).squaredNorm() / length_;
  const double above_tangent = trial_.smooth - from.smooth - from.gradient.dot(trial_.x - from.x);
  const double noise = objective.ObjectiveNoise(from);
  if (allowance > 100 * noise) return above_tangent <= allowance;
  // The difference of two values of h is now mostly rounding error, so the test uses derivatives.
  const SmoothPart& h = objective.smooth();
  return allowance == 0 || h.SlopeChange(from, trial_, h.Between(from, trial_)) / 2 <= allowance;
}

}  // namespace scnpg
