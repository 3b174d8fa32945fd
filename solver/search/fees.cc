#include "solver/search/fees.h"

#include <algorithm>
#include <cmath>

#include "solver/base/scan.h"

namespace scnpg {

// This is twice the threshold of Foster and George's risk inflation criterion, since the search
// tries far more supports than there are features. For least squares, the noise is estimated from
// the remaining loss. Other losses fall to 0 as they overfit, so for them it is estimated from the
// null model's loss. A smooth part without rows has no noise.
double GainBeyondChance(const Objective& objective, const Point& point, double null_value) {
  const LinearModel* const model = UnderlyingModel(objective.smooth());
  if (model == nullptr) return 0;
  const DataFit& fit = model->fit();
  const Blocks* const blocks = objective.regularizer().terms().blocks.get();
  const auto size = static_cast<double>(objective.size());
  const double units = blocks != nullptr ? static_cast<double>(blocks->members.size()) : size;
  const double value = fit.traits().quadratic ? point.smooth : null_value;
  const Index spare = fit.weights().count() - std::ssize(Nonzeros(point.x));
  const double degrees = 2 * std::log(units) + size / units - 1;
  return 2 * degrees * (value + fit.constant() - fit.infimum()) /
         static_cast<double>(std::max<Index>(spare, 1));
}

Vector Fees(const Neighbourhood& neighbourhood, const Vector& x, double gain_beyond_chance) {
  const Regularizer& g = neighbourhood.penalty();
  Vector fees = Vector::Zero(x.size());
  if (g.traits().zero_always_stationary) return fees;
  const Surrogate penalty = g.Linearize(x);
  for (Index j = 0; j < x.size(); ++j) {
    const std::span<const Index> unit = g.UnitStartingAt(j);
    if (unit.empty()) continue;
    const double curvature = Greatest(neighbourhood.tableau().diagonal(), unit);
    if (!(curvature > 0)) continue;
    const double weight = g.SlopeOfUnit(unit, x).weight;
    const double slope_at_zero = weight * penalty.SlopeAtZero();
    const double size = slope_at_zero / curvature;
    const double due = std::min(slope_at_zero * size / 2, gain_beyond_chance);
    fees[j] = std::max(0.0, due - weight * penalty.shape->Value(size, penalty.lambda));
  }
  return fees;
}

}  // namespace scnpg
