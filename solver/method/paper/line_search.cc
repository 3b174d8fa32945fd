#include "solver/method/paper/line_search.h"

#include <utility>

namespace scnpg {

LineSearch::Accepted LineSearch::Apply(const Objective& objective, const Subspace& subspace,
                                       const Vector& direction, double shrink,
                                       absl::FunctionRef<double(double)> required, Point& point) {
  constexpr int kMaxTrials = 1000;
  constexpr double kShortest = 1e-14;
  const SmoothPart& h = objective.smooth();
  const Direction line = h.Along(Embed(direction, subspace, objective.size()));
  const double noise = objective.ObjectiveNoise(point);
  // If h is convex, its tangent at the last trial is a lower bound, which rules out most of the
  // next trials without an evaluation.
  double tangent_at_zero = -kInfinity;
  double tangent_slope = 0;
  double next_length = 1;
  for (int trials = 0; trials < kMaxTrials && next_length > kShortest; ++trials) {
    const double length = std::exchange(next_length, next_length * shrink);
    trial_.x = point.x + length * line.step;
    const double least =
        tangent_at_zero + length * tangent_slope + objective.regularizer().Value(trial_.x);
    if (point.objective() - least < required(length) - 8 * noise) continue;

    objective.MoveAlong(point, line, length, trial_);
    const double decrease = point.objective() - trial_.objective();
    if (decrease >= required(length) - noise) {
      std::swap(point, trial_);
      return {length, decrease, noise};
    }
    // Far above the start, the tangent's own rounding error would be too large.
    const bool far =
        !(trial_.smooth - point.smooth <= 4 * (std::abs(point.smooth) + point.penalty));
    if (far || !h.convex()) continue;
    tangent_slope = h.Slope(trial_, line);
    tangent_at_zero = trial_.smooth - length * tangent_slope;
  }
  return {0, 0, noise};
}

}  // namespace scnpg
