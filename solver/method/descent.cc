#include "solver/method/descent.h"

namespace scnpg {

Iteration Describe(const Objective& objective, const Point& point, double kkt,
                   const StepReport& step) {
  return {.objective = objective.Value(point),
          .kkt = kkt,
          .support_size = std::ssize(objective.Support(point.x)),
          .subspace_size = step.subspace_size,
          .threshold = step.threshold,
          .sigma = step.sigma,
          .step_length = step.step_length,
          .lambda = objective.regularizer().nominal_lambda(),
          .max_support = objective.regularizer().terms().max_support};
}

DescentSummary Descend(const Objective& objective, ResidualNorm& norm, Minimizer& minimizer,
                       const StopCriteria& criteria, const Interrupt& interrupt,
                       const Reporter& report, Point& point) {
  const Minimizer::Traits traits = minimizer.traits();
  const bool may_meet_saddles =
      criteria.leaves_saddles && traits.second_order && !objective.convex();
  minimizer.Begin(point);
  TerminationChecker checker(objective, norm, criteria, traits, interrupt, point);

  for (;;) {
    const StepReport step = minimizer.Iterate(point, checker.Target(point));
    const ResidualNorm::Residual kkt = norm.Measure(point);
    if (report) report(Describe(objective, point, kkt.euclidean, step));
    const std::optional<Termination> end = checker.Check(point, kkt, step);
    if (!end) continue;

    DescentSummary summary{*end, checker.Conclude(*end, point), checker.iterations(),
                           checker.support_fixed_from(), std::nullopt};
    if (*end != Termination::kConverged || !may_meet_saddles) return summary;
    summary.curvature = FindLowestCurvature(objective, point, kLargestExactFace, minimizer);
    if (!summary.curvature || !LeaveSaddle(objective, *summary.curvature, point)) return summary;
  }
}

}  // namespace scnpg
