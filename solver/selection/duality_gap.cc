#include "solver/selection/duality_gap.h"

#include <algorithm>
#include <cmath>

#include "solver/base/scan.h"
#include "solver/smooth/intercept.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// A dual point is the residual times some s <= 1, which must make every coordinate's conjugate
// finite. The gap is the sum of what Fenchel's inequality leaves over for the loss and for each
// coordinate. The loss's part is convex in s, and is known at 0 and at 1.
double GapAt(const Objective& objective, const RowLosses& rows, const Point& point) {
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
  if (s < 1) gap += (1 - s) * (point.smooth + rows.constant() - rows.Infimum());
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

std::optional<double> DualityGap(const Objective& objective, const Point& point,
                                 double negligible) {
  const Regularizer& g = objective.regularizer();
  const LinearModel* const model = ModelBehind(objective.smooth());
  if (model == nullptr || !g.coordinatewise() || !g.convex()) return std::nullopt;
  const Subspace free = g.Unpenalized();
  const double slope = g.Select(free).Distance(Gather(point.x, free), Gather(point.gradient, free));
  const auto noise = [&] {
    const Subspace support = g.Unpinned(point.x);
    return objective.KktNoise(point, support, Vector::Ones(std::ssize(support)));
  };
  if (slope <= negligible || slope <= noise()) return GapAt(objective, *model->row_losses(), point);
  if (!objective.layout().IsIntercept(free[0])) return std::nullopt;

  // The residuals of a dual point must sum to 0, as they do with the best intercept.
  Point fitted;
  fitted.x = point.x;
  model->Evaluate(fitted);
  FitIntercept(*model, fitted);
  fitted.penalty = point.penalty;
  fitted.gradient = model->Gradient(fitted);
  return point.objective() - fitted.objective() + GapAt(objective, *model->row_losses(), fitted);
}

}  // namespace scnpg
