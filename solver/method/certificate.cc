#include "solver/method/certificate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/base/scan.h"
#include "solver/method/hessian.h"

namespace scnpg {
namespace {

constexpr int kDavidsonSteps = 12;

Eigenpair ExactLowest(const Objective& objective, const Point& point, const Subspace& face) {
  const DenseMatrix hessian = HessianMatrix(objective, point, face);
  const double value = Eigenvalues(hessian)[0];
  if (value >= 0 || objective.regularizer().convex()) return {value, {}};
  return {value, Decompose(hessian).vectors.col(0)};
}

// Whichever operator finds the direction, the value is the true curvature along it.
Eigenpair EstimatedLowest(const Objective& objective, const Point& point, const Subspace& face,
                          Minimizer& minimizer) {
  const CompositeHessian exact = HessianOperator(objective, point, face);
  std::unique_ptr<SymmetricOperator> likeness = minimizer.ApproximateHessian(face);
  if (likeness == nullptr) return EstimateLowest(exact, std::ssize(face), kDavidsonSteps);
  const CompositeHessian cheap(std::move(likeness), objective.regularizer().Hessian(point.x, face));
  Vector direction = EstimateLowest(cheap, std::ssize(face), kDavidsonSteps).vector;
  return {direction.dot(exact.Apply(direction)), std::move(direction)};
}

// The entries of the Hessian are long sums, and its eigenvalues are found to a few ulps of the
// largest, which the trace bounds.
double CurvatureNoise(const Objective& objective, const Point& point, const Subspace& face) {
  const Design columns = objective.design().Select(face);
  const double trace = columns.WeightedMoments(point.curvature).SumsOfSquares().sum() +
                       objective.regularizer().Hessian(point.x, face).diagonal.lpNorm<1>();
  return 32 * kEpsilon * trace;
}

// A dual point is the residual times some s <= 1, which must make every coordinate's conjugate
// finite. The gap is the sum of what Fenchel's inequality leaves over for the loss and for each
// coordinate. The loss's part is convex in s, and is known at 0 and at 1.
double GapAt(const Objective& objective, const Point& point) {
  const Regularizer& g = objective.regularizer();
  const PenaltyTerms& terms = g.terms();
  const Shape& shape = *g.Linearize(point.x).shape;
  const double slope = shape.Slope(0, g.lambda());
  const double curvature = g.lambda() > 0 ? shape.Curvature(0, g.lambda()) : 0;
  const auto cap = [&](Index j) {
    return point.gradient[j] < 0 ? terms.upper[j] : -terms.lower[j];
  };

  const Subspace steep = NonzerosOrSteep(point.x, point.gradient, terms.factors, slope);
  double s = 1;
  for (const Index j : steep) {
    const double excess = s * std::abs(point.gradient[j]) - terms.factors[j] * slope;
    if (excess > 0 && curvature == 0 && g.Penalizes(j) && cap(j) == kInfinity) {
      s = terms.factors[j] * slope / std::abs(point.gradient[j]);
    }
  }
  double gap = point.penalty + s * point.gradient.dot(point.x);
  if (s < 1) gap += (1 - s) * (point.loss + objective.rows().constant - objective.LossInfimum());
  for (const Index j : steep) {
    const double excess = s * std::abs(point.gradient[j]) - terms.factors[j] * slope;
    if (excess <= 0) continue;
    const double ridge = terms.factors[j] * curvature;
    double t = ridge > 0 ? std::min(excess / ridge, cap(j)) : cap(j);
    // Here the excess is next to nothing, and the minimizer is next to the point.
    if (t == kInfinity) t = 2 * std::abs(point.x[j]);
    gap += t * (excess - ridge * t / 2);
  }
  return std::max(gap, 0.0);
}

}  // namespace

std::optional<LowestCurvature> FindLowestCurvature(const Objective& objective, const Point& point,
                                                   Index largest_exact, Minimizer& minimizer) {
  LowestCurvature lowest;
  lowest.face = objective.regularizer().Face(point.x);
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
  double length = point.x.norm();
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

std::optional<double> DualityGap(const Objective& objective, const Point& point,
                                 double negligible) {
  const Regularizer& g = objective.regularizer();
  const Subspace free = g.Unpenalized();
  const double slope = g.Select(free).Distance(Gather(point.x, free), Gather(point.gradient, free));
  const auto noise = [&] {
    const Subspace support = g.Unpinned(point.x);
    return objective.KktNoise(point, support, Vector::Ones(std::ssize(support)));
  };
  if (slope <= negligible || slope <= noise()) return GapAt(objective, point);
  if (free[0] < objective.feature_count()) return std::nullopt;

  // The residuals of a dual point must sum to 0, as they do with the best intercept.
  Point fitted = point;
  objective.FitIntercept(fitted);
  objective.Differentiate(fitted);
  return point.objective() - fitted.objective() + GapAt(objective, fitted);
}

}  // namespace scnpg
