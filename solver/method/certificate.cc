#include "solver/method/certificate.h"

#include <cmath>
#include <utility>

#include "solver/method/hessian.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

constexpr int kDavidsonSteps = 12;

Eigenpair ExactLowest(const Objective& objective, const Point& point, const Subspace& face) {
  const DenseMatrix hessian = HessianMatrix(objective, point, face);
  const double value = Eigenvalues(hessian)[0];
  if (value >= 0 || objective.convex()) return {value, {}};
  return {value, Decompose(hessian).vectors.col(0)};
}

// Whichever operator finds the direction, the value is the true curvature along it.
Eigenpair EstimatedLowest(const Objective& objective, const Point& point, const Subspace& face,
                          Minimizer& minimizer) {
  const CompositeHessian exact = HessianOperator(objective, point, face);
  std::unique_ptr<SymmetricOperator> approximation = minimizer.ApproximateHessian(face);
  if (approximation == nullptr) return EstimateLowest(exact, std::ssize(face), kDavidsonSteps);
  const CompositeHessian cheap(std::move(approximation),
                               objective.regularizer().Hessian(point.x, face));
  Vector direction = EstimateLowest(cheap, std::ssize(face), kDavidsonSteps).vector;
  return {direction.dot(exact.Apply(direction)), std::move(direction)};
}

double CurvatureNoise(const Objective& objective, const Point& point, const Subspace& face) {
  const Vector penalty = objective.regularizer().Hessian(point.x, face).diagonal;
  return objective.smooth().CurvatureNoise(point, face) + 32 * kEpsilon * penalty.lpNorm<1>();
}

}  // namespace

std::optional<LowestCurvature> FindLowestCurvature(const Objective& objective, const Point& point,
                                                   Index largest_exact, Minimizer& minimizer) {
  LowestCurvature lowest;
  lowest.face = objective.regularizer().Face(point.x);
  // Shifting the intercepts of all classes alike changes nothing, so one of them is held fixed.
  const LinearModel* const model = AsLinearModel(objective.smooth());
  if (model != nullptr && model->fit().traits().output_per_class && objective.layout().intercepts) {
    lowest.face.pop_back();
  }
  if (lowest.face.empty() || !std::isfinite(point.objective())) return std::nullopt;
  lowest.estimated = std::ssize(lowest.face) > largest_exact;
  lowest.eigenpair = lowest.estimated ? EstimatedLowest(objective, point, lowest.face, minimizer)
                                      : ExactLowest(objective, point, lowest.face);
  double& value = lowest.eigenpair.value;
  if (std::abs(value) <= CurvatureNoise(objective, point, lowest.face)) value = 0;
  return lowest;
}

bool LeaveSaddle(const Objective& objective, const LowestCurvature& curvature, Point& point) {
  const auto& [value, vector] = curvature.eigenpair;
  if (value >= 0 || vector.size() == 0) return false;
  const Vector direction = Embed(vector, curvature.face, objective.size());
  const double noise = objective.ObjectiveNoise(point);
  Point trial;
  double length = point.x.isZero(0) ? 1 : point.x.norm();
  for (int halvings = 0; halvings < 60 && -value * length * length > 100 * noise; ++halvings) {
    for (const double sign : {1, -1}) {
      trial.x = objective.regularizer().Clamp(point.x + sign * length * direction);
      objective.Evaluate(trial);
      if (trial.objective() < point.objective() + value * length * length / 8) {
        objective.Differentiate(trial);
        point = std::move(trial);
        return true;
      }
    }
    length /= 2;
  }
  return false;
}

}  // namespace scnpg
