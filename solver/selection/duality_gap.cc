#include "solver/selection/duality_gap.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "solver/smooth/intercept.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// A dual point is the residual times some s <= 1, which must make every coordinate's conjugate
// finite. The gap is the sum of what Fenchel's inequality leaves over for the loss and for each
// coordinate. The loss's part is convex in s, and is known at 0 and at 1.
double GapAt(const Objective& objective, const DataFit& fit, const Point& point) {
  const Regularizer& g = objective.regularizer();
  const Shape& shape = *g.Linearize(point.x).shape;
  const double slope_at_zero = shape.Slope(0, g.lambda());
  const double curvature = g.lambda() > 0 ? shape.Curvature(0, g.lambda()) : 0;

  // A coordinate or a block: its slope, how far the bounds let it move downhill, and its norm.
  struct Unit {
    UnitSlope slope;
    double cap;
    double norm;
    bool penalized;
    double ridge;
  };
  std::vector<Unit> steep;
  for (const Index& j : g.Steep(point.x, point.gradient, slope_at_zero)) {
    const std::span<const Index> unit = g.UnitStartingAt(j);
    if (unit.empty()) continue;
    UnitSlope slope = g.SlopeOfUnit(unit, point.gradient);
    if (g.coordinatewise()) slope.size = std::abs(point.gradient[j]);
    double squares = 0;
    for (const Index i : unit) squares += point.x[i] * point.x[i];
    steep.push_back({slope, point.gradient[j] < 0 ? g.terms().upper[j] : -g.terms().lower[j],
                     std::sqrt(squares), g.Penalizes(j), slope.weight * curvature + g.Ridge(j)});
  }

  double s = 1;
  for (const auto& [slope, cap, norm, penalized, ridge] : steep) {
    if (s * slope.size > slope.weight * slope_at_zero && ridge == 0 && penalized &&
        cap == kInfinity) {
      s = slope.weight * slope_at_zero / slope.size;
    }
  }
  double gap = point.penalty + s * point.gradient.dot(point.x);
  if (s < 1) gap += (1 - s) * (point.smooth + fit.constant() - fit.infimum());
  for (const auto& [slope, cap, norm, penalized, ridge] : steep) {
    const double excess = s * slope.size - slope.weight * slope_at_zero;
    if (excess <= 0) continue;
    double t = ridge > 0 ? std::min(excess / ridge, cap) : cap;
    // Here the excess is next to nothing, and the minimizer is next to the point.
    if (t == kInfinity) t = 2 * norm;
    gap += t * (excess - ridge * t / 2);
  }
  return std::max(gap, 0.0);
}

}  // namespace

std::optional<double> DualityGap(const Objective& objective, const Point& point,
                                 double negligible) {
  const Regularizer& g = objective.regularizer();
  const LinearModel* const model = UnderlyingModel(objective.smooth());
  if (model == nullptr || !g.shaped() || !g.convex()) return std::nullopt;
  // The `UnitSlope` of a sparse group is not the norm of its gradient, which the ridge's term would
  // need.
  if (g.terms().ridge > 0 && g.grouped() != nullptr && g.grouped()->sparse()) return std::nullopt;
  Subspace free = g.Unpenalized();
  std::erase_if(free, [&](Index j) { return g.Ridge(j) > 0; });
  const double residual =
      g.Select(free).Distance(Gather(point.x, free), Gather(point.gradient, free));
  const auto noise = [&] {
    const Subspace support = g.NotAtKink(point.x);
    return objective.KktNoise(point, support, Vector::Ones(std::ssize(support)));
  };
  if (residual <= negligible || residual <= noise()) return GapAt(objective, model->fit(), point);
  if (!objective.layout().IsIntercept(free[0]) || !model->rowwise()) return std::nullopt;

  // The residuals of a dual point must sum to 0, as they do with the best intercept.
  Point fitted;
  fitted.x = point.x;
  model->Evaluate(fitted);
  FitIntercept(*model, fitted);
  fitted.penalty = point.penalty;
  fitted.gradient = model->Gradient(fitted);
  return point.objective() - fitted.objective() + GapAt(objective, model->fit(), fitted);
}

}  // namespace scnpg
