#include "solver/method/proximal_step.h"

#include <cmath>
#include <utility>

#include "solver/algebra/spectrum.h"
#include "solver/method/hessian.h"

namespace scnpg {
namespace {

// The inverse of h's curvature along its gradient.
double FirstGuess(const Objective& objective, const Point& point) {
  const Vector direction = point.gradient.isZero(0)
                               ? Vector(Vector::Ones(objective.size()).normalized())
                               : point.gradient.stableNormalized();
  const Vector squares = objective.design().Product(direction).cwiseAbs2();
  for (const Vector* weights : {&point.curvature, &objective.rows().weights}) {
    if (const double guess = 1 / weights->dot(squares); std::isnormal(guess)) return guess;
  }
  return 1;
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
  const double above_tangent = trial_.loss - from.loss - from.gradient.dot(trial_.x - from.x);
  const double noise = objective.ObjectiveNoise(from);
  if (allowance > 100 * noise) return above_tangent <= allowance;
  // Values of h have lost their digits, but its derivatives have not.
  const double bend = (trial_.residual - from.residual).dot(trial_.predictor - from.predictor) / 2;
  return allowance == 0 || bend <= allowance;
}

double SafeStepLength(const Objective& objective, const Point& point) {
  const std::optional<double> bound = objective.loss().traits().max_curvature;
  const Vector weights = bound ? Vector(*bound * objective.rows().weights) : point.curvature;
  return 1 / EstimateHighest(GramOperator(objective.design(), weights), objective.size(), 20);
}

}  // namespace scnpg
