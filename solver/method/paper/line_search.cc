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
  double length = 1;
  for (int trials = 0; trials < kMaxTrials && length > kShortest; ++trials, length *= shrink) {
    trial_.x = point.x + length * step;
    trial_.predictor = point.predictor + length * row_step;
    objective.EvaluateRows(trial_);
    const double decrease = point.objective() - trial_.objective();
    if (decrease >= required(length) - noise) {
      std::swap(point, trial_);
      return {length, decrease, noise};
    }
  }
  return {0, 0, noise};
}

}  // namespace scnpg
