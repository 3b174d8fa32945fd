#include "solver/method/objective.h"

#include <cmath>
#include <vector>

#include "solver/base/scan.h"

namespace scnpg {

Subspace Objective::Support(const Vector& x) const {
  Subspace support = Nonzeros(x);
  std::erase_if(support, [&](Index j) { return layout_.IsIntercept(j); });
  return support;
}

Point Objective::At(Vector x) const {
  Point point;
  point.x = std::move(x);
  Evaluate(point);
  Differentiate(point);
  return point;
}

void Objective::Evaluate(Point& point) const {
  smooth_->Evaluate(point);
  point.penalty = regularizer_.Value(point.x);
}

void Objective::MoveAlong(const Point& from, const Direction& direction, double length,
                          Point& trial) const {
  trial.x = from.x + length * direction.step;
  smooth_->EvaluateAlong(from, direction, length, trial);
  trial.penalty = regularizer_.Value(trial.x);
}

double Objective::ObjectiveNoise(const Point& point) const {
  return smooth_->ValueNoise(point) + 8 * kEpsilon * std::abs(point.penalty);
}

double Objective::KktNoise(const Point& point, const Subspace& support,
                           const Vector& scales) const {
  const double slopes = SafeNorm(Gather(point.gradient, support).cwiseProduct(scales));
  const double penalty_error =
      4 * kEpsilon * slopes * std::sqrt(static_cast<double>(support.size()));
  return smooth_->GradientNoise(point, support, scales) + penalty_error;
}

}  // namespace scnpg
