#include "solver/selection/null_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/method/auto/auto_method.h"
#include "solver/smooth/intercept.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

// The point 0, but with the best intercept if a search in one dimension can find it.
Point FirstPoint(const Objective& objective, const LinearModel* model) {
  Point point;
  point.x = Vector::Zero(objective.size());
  if (objective.layout().intercepts)
    point.x.tail(objective.layout().outputs) = model->fit().FirstIntercepts();
  objective.Evaluate(point);
  if (model != nullptr && model->rowwise()) FitIntercept(*model, point);
  return point;
}

// Minimizes h over the coordinates whose factor is 0, while bounds hold the others at 0.
DescentSummary FitUnpenalized(const Objective& objective, const Interrupt& interrupt,
                              const AutoSettings& settings, Point& point) {
  PenaltyTerms terms = objective.regularizer().terms();
  terms.lambda = 1;
  terms.blocks = nullptr;
  terms.lower = (terms.factors.array() == 0).select(terms.lower, 0);
  terms.upper = (terms.factors.array() == 0).select(terms.upper, 0);
  const Objective pinned = objective.With({L1Penalty(), std::move(terms)});
  point = pinned.At(point.x);
  ResidualNorm norm(pinned);
  DescentSummary summary = Descend(pinned, norm, *MakeAutoMethod(pinned, norm, interrupt, settings),
                                   {}, interrupt, {}, point);
  objective.Evaluate(point);
  return summary;
}

}  // namespace

NullModel FitNullModel(const Objective& objective, const Interrupt& interrupt,
                       const AutoSettings& settings) {
  const LinearModel* const model = AsLinearModel(objective.smooth());
  NullModel null;
  null.point = FirstPoint(objective, model);
  if (model == nullptr && null.point.smooth == kInfinity) return null;

  const Vector& factors = objective.regularizer().terms().factors;
  const Index unfitted =
      model != nullptr && model->rowwise() ? objective.layout().features : objective.size();
  if ((factors.head(unfitted).array() == 0).any()) {
    null.summary = FitUnpenalized(objective, interrupt, settings, null.point);
  }
  objective.Differentiate(null.point);
  if (model == nullptr || !model->FitsPerfectly(null.point)) SetScales(objective, null.point, null);
  return null;
}

void SetScales(const Objective& objective, const Point& point, NullModel& null) {
  const Regularizer& g = objective.regularizer();
  // Only a penalty whose lambda is not a slope looks at the curvatures, which cost a pass.
  const bool curved = g.penalty().Threshold(1, 1) != g.penalty().Threshold(1, 2);
  const Vector curvatures = curved ? objective.smooth().CoordinateCurvatures(point) : Vector();
  for (Index j = 0; j < objective.size(); ++j) {
    if (g.terms().factors[j] == 0) continue;
    null.lambda_max = std::max(null.lambda_max, g.FeasibleSlope(j, point.gradient[j]));
    const std::span<const Index> unit = g.UnitStartingAt(j);
    if (unit.empty()) continue;
    const auto [slope, weight] = g.SlopeOfUnit(unit, point.gradient);
    const double curvature = curved ? Greatest(curvatures, unit) + g.Ridge(j) : 1;
    const double threshold = g.penalty().Threshold(slope, curvature);
    null.lambda_ref = std::max(null.lambda_ref, threshold / weight);
  }
  const double unit = null.lambda_max / objective.smooth().GreatestSlope(point);
  if (std::isnormal(unit)) null.unit = unit;
}

}  // namespace scnpg
