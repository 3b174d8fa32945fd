#include "solver/method/paper/line_search.h"

#include <utility>

namespace scnpg {

LineSearch::Accepted LineSearch::Apply(const Objective& objective, const Subspace& subspace,
                                       const Vector& direction, double shrink,
                                       absl::FunctionRef<double(double)> required, Point& point) {
  constexpr int kMaxTrials = 1000;
  constexpr double kShortest = 1e-14;
  const Vector step = Embed(direction, subspace, objective.size());
  const Vector row_step = objective.design().Product(step);
  const double noise = objective.ObjectiveNoise(point);
  // The loss is convex, so its tangent at the last trial rules out most of the next ones unseen.
  double tangent_at_zero = -kInfinity;
  double tangent_slope = 0;
  double next_length = 1;
  for (int trials = 0; trials < kMaxTrials && next_length > kShortest; ++trials) {
    const double length = std::exchange(next_length, next_length * shrink);
    trial_.x = point.x + length * step;
    const double least =
        tangent_at_zero + length * tangent_slope + objective.regularizer().Value(trial_.x);
    if (point.objective() - least < required(length) - 8 * noise) continue;

    trial_.predictor = point.predictor + length * row_step;
    objective.EvaluateRows(trial_);
    const double decrease = point.objective() - trial_.objective();
    if (decrease >= required(length) - noise) {
      std::swap(point, trial_);
      return {length, decrease, noise};
    }
    // Far above the start, the tangent's own rounding error would be too large.
    if (trial_.loss - point.loss > 4 * (std::abs(point.loss) + point.penalty)) continue;
    tangent_slope = trial_.residual.dot(row_step);
    tangent_at_zero = trial_.loss - length * tangent_slope;
  }
  return {0, 0, noise};
}

}  // namespace scnpg
