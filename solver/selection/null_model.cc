#include "solver/selection/null_model.h"

#include <algorithm>
#include <cmath>

#include "solver/method/auto/auto_method.h"
#include "solver/method/auto/working_set.h"

namespace scnpg {

NullModel FitNullModel(const Objective& objective, const Interrupt& interrupt) {
  const Regularizer& g = objective.regularizer();
  const Vector& factors = g.terms().factors;
  NullModel null;
  Point& point = null.point;
  point.x = Vector::Zero(objective.size());
  if (objective.has_intercept()) {
    const Observations& rows = objective.rows();
    point.x[objective.size() - 1] = objective.loss().FirstIntercept(
        AccurateSum(rows.weights.cwiseProduct(rows.response)) / AccurateSum(rows.weights));
  }
  objective.Evaluate(point);
  objective.FitIntercept(point);

  const Subspace free = Where(objective.size(), [&](Index j) { return factors[j] == 0; });
  if (!free.empty() && free[0] < objective.feature_count()) {
    const Objective unpenalized = objective.With(objective.design().Select(free), g.Select(free));
    Point fitted = unpenalized.At(Gather(point.x, free));
    ResidualNorm norm(unpenalized);
    null.outcome = Descend(unpenalized, norm, *MakeAutoMethod(unpenalized, norm, interrupt), {},
                           interrupt, {}, fitted);
    Scatter(fitted.x, free, point.x);
    objective.Evaluate(point);
  }
  objective.Differentiate(point);
  if (objective.FitsPerfectly(point)) return null;

  // Only a penalty whose lambda is not a slope looks at the curvatures, which cost a pass.
  const bool curved = g.penalty().Threshold(1, 1) != g.penalty().Threshold(1, 2);
  const Vector curvatures = curved ? CoordinateCurvatures(objective, point) : Vector();
  for (Index j = 0; j < objective.size(); ++j) {
    if (factors[j] == 0) continue;
    const double pull = g.FeasibleSlope(j, point.gradient[j]);
    const double threshold = g.penalty().Threshold(pull, curved ? curvatures[j] : 1);
    null.lambda_max = std::max(null.lambda_max, pull);
    null.lambda_ref = std::max(null.lambda_ref, threshold / factors[j]);
  }
  const Eigen::ArrayXd weights = objective.rows().weights;
  const double unit =
      null.lambda_max / SafeNorm((weights > 0).select(point.residual.array() / weights.sqrt(), 0));
  if (std::isnormal(unit)) null.unit = unit;
  return null;
}

}  // namespace scnpg
