#include "solver/method/descent.h"

namespace scnpg {

Iteration Describe(const Objective& objective, const Point& point, const StepReport& step) {
  return {.objective = point.objective(),
          .kkt = objective.Kkt(point),
          .support_size = std::ssize(objective.Support(point.x)),
          .subspace_size = step.subspace_size,
          .threshold = step.threshold,
          .sigma = step.sigma,
          .step_length = step.step_length,
          .lambda = objective.regularizer().lambda()};
}

Outcome Descend(const Objective& objective, Minimizer& minimizer, const StopCriteria& criteria,
                const Interrupt& interrupt, const Reporter& report, Point& point) {
  const Minimizer::Traits traits = minimizer.traits();
  const bool may_meet_saddles = traits.second_order && !objective.regularizer().convex();
  minimizer.Begin(point);
  Referee referee(objective, criteria, traits, interrupt, point);

  for (;;) {
    const StepReport step = minimizer.Iterate(point, referee.Target(point));
    const Iteration iteration = Describe(objective, point, step);
    if (report) report(iteration);
    const std::optional<Termination> end = referee.Judge(point, iteration.kkt, step);
    if (!end) continue;

    Outcome outcome{*end, referee.Conclude(*end, point), referee.iterations(),
                    referee.support_fixed_from(), std::nullopt};
    if (*end != Termination::kConverged || !may_meet_saddles) return outcome;
    outcome.curvature = FindLowestCurvature(objective, point, kLargestExactFace, minimizer);
    if (!outcome.curvature || !LeaveSaddle(objective, *outcome.curvature, point)) return outcome;
  }
}

}  // namespace scnpg
