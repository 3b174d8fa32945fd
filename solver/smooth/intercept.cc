#include "solver/smooth/intercept.h"

#include <algorithm>
#include <cmath>

namespace scnpg {

// Uses Newton's method. Where that is slow, it doubles its steps until it has bracketed the root,
// and then bisects.
void FitIntercept(const LinearModel& model, Point& point) {
  if (!model.layout().intercepts) return;
  RowValues& rows = MutableRowsAt(point);
  double& intercept = point.x[point.x.size() - 1];
  const Vector rest = rows.predictor.array() - intercept;
  double reach =
      model.row_losses()->response().lpNorm<Eigen::Infinity>() + rest.lpNorm<Eigen::Infinity>();
  double low = -kInfinity;
  double high = kInfinity;
  double last_step = kInfinity;
  double last_newton_step = kInfinity;
  for (int k = 0; k < 2000; ++k) {
    const double slope = AccurateSum(rows.residual);
    if (std::abs(slope) <= 4 * kEpsilon * rows.residual.lpNorm<1>()) return;
    (slope > 0 ? high : low) = intercept;
    reach = std::max(2 * reach, 2 * std::abs(intercept));
    double next = intercept - std::clamp(slope / rows.curvature.sum(), -reach, reach);
    const double newton_step = std::abs(next - intercept);
    const bool slow = newton_step > std::min(last_step, last_newton_step) / 2;
    last_newton_step = newton_step;
    if (next == intercept) {
      // A step that is lost in rounding proves nothing where the curvature changes within an ulp.
      next = std::nextafter(intercept, -slope * kInfinity);
    } else if (std::isfinite(high - low)) {
      if (slow || !(next > low && next < high)) next = (low + high) / 2;
    } else if (slow && k > 2) {
      next = intercept - std::copysign(std::max(2 * last_step, newton_step), slope);
    }
    if (!(next > low && next < high)) return;
    last_step = std::abs(next - intercept);
    intercept = next;
    rows.predictor = rest.array() + intercept;
    model.EvaluateRows(point);
  }
}

}  // namespace scnpg
