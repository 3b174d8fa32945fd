#include "solver/selection/path_stepper.h"

#include <cmath>
#include <utility>

#include "solver/base/scan.h"
#include "solver/selection/formulation.h"
#include "solver/selection/path.h"
#include "solver/selection/start_tally.h"

namespace scnpg {

PathStepper::PathStepper(Session& session, const std::vector<double>& weights, int threads,
                         const PathLabel& label, const RowSample& held_out)
    : fit_(session, weights, threads, held_out),
      label_(label),
      relax_(session.problem().relax),
      workspace_{session.plan().settings} {}

const Loss& PathStepper::loss() const {
  return UnderlyingModel(fit_.objective().smooth())->fit().loss();
}

const Point* PathStepper::Refitted() { return RefitOf(*point_); }

Solution PathStepper::Step(const Stage& stage, CertificateLevel level) {
  const double began = fit_.session().interrupt().seconds();
  fit_.Enter(stage);
  const int restarts = CountRestarts(fit_.session().problem(), fit_.session().options(),
                                     stage.lambda > 0 || stage.max_support);
  StartTally tally;
  Solution best;
  for (int start = 0; start <= restarts && !tally.interrupted(); ++start) {
    Point point = TakeStart(start);
    Solution solution = Solve(start, OriginOf(start, stage), level, point);
    if (!tally.Add(solution)) continue;
    best = std::move(solution);
    point_ = std::move(point);
  }
  if (restarts > 0) {
    tally.Apply(best);
    if (best.theta) point_ = fit_.ReturnTo(std::move(point_->x), best.theta);
  }
  Relax(*point_, level, best);
  best.solve_seconds = fit_.session().interrupt().seconds() - began;
  ++steps_;
  return best;
}

Solution PathStepper::Refine(CertificateLevel level) {
  --steps_;
  return Step({fit_.objective().regularizer().lambda()}, level);
}

Solution PathStepper::TryStart(int start, const Stage& stage, CertificateLevel level) {
  fit_.Enter(stage);
  const std::optional<Point> last = point_;
  Point point = TakeStart(start);
  point_ = last;
  Solution solution = Solve(start, OriginOf(start, stage), level, point);
  Relax(point, level, solution);
  return solution;
}

StepperState PathStepper::Save() const {
  if (!point_) return {};
  const Subspace coordinates = Nonzeros(point_->x);
  const Vector values = Gather(point_->x, coordinates);
  return {steps_, coordinates, {values.begin(), values.end()}};
}

void PathStepper::Restore(const StepperState& state) {
  steps_ = state.steps;
  workspace_ = {workspace_.settings};
  point_.reset();
  refit_.reset();
  if (steps_ == 0) return;
  point_ = fit_.ReturnTo(Embed(AsVector(state.values), state.coordinates, fit_.objective().size()));
}

// Start 0 is moved out of `point_`.
Point PathStepper::TakeStart(int start) {
  if (start > 0) return fit_.PreparedStarts().Restart(start);
  const std::optional<Start>& given = fit_.session().options().start;
  std::optional<Point> last = std::exchange(point_, std::nullopt);
  // A nonconvex h can hold the path at 0 for good, and the caller's start is the way out.
  const bool stuck = last && given && !fit_.objective().smooth().convex() && last->x.isZero(0);
  if (!last || stuck) return fit_.FirstStart(given);
  last->penalty = fit_.objective().regularizer().Value(last->x);
  return *std::move(last);
}

Origin PathStepper::OriginOf(int start, const Stage& stage) const {
  if (start > 0) return Origin::kChosen;
  if (steps_ > 0) return stage.fresh_start ? Origin::kWarmAndFresh : Origin::kWarm;
  return fit_.session().options().start ? Origin::kChosen : Origin::kDefault;
}

Solution PathStepper::Solve(int start, Origin origin, CertificateLevel level, Point& point) {
  // With a workspace of its own, a restart ends where it would in another process.
  Workspace own{workspace_.settings};
  Attempt attempt{.workspace = start > 0 ? own : workspace_, .point = std::move(point)};
  if (!muted_) attempt.report = ReporterFor(start, attempt.point);
  if (start > 0 || !fit_.SolveByNullModel(attempt)) FindMinimum(fit_, attempt, origin);
  Solution solution = fit_.Conclude(attempt, level);
  point = std::move(attempt.point);
  return solution;
}

const Point* PathStepper::RefitOf(const Point& point) {
  if (!refit_) refit_.emplace(fit_);
  return refit_->Of(point);
}

void PathStepper::Relax(const Point& point, CertificateLevel level, Solution& solution) {
  if (relax_ == 0) return;
  const Point* const refit = PathGoesOn(solution.termination) ? RefitOf(point) : nullptr;
  if (refit == nullptr) {
    const Interrupt& interrupt = fit_.session().interrupt();
    solution.unrelaxed = true;
    if (!interrupt.requested() || !PathGoesOn(solution.termination)) return;
    solution.termination = interrupt.reason();
    solution.message = "It was stopped before the refit, so this is the penalized fit.";
    return;
  }
  Point blend;
  // Rounding must not take it past a bound.
  blend.x = fit_.objective().regularizer().Clamp((1 - relax_) * point.x + relax_ * refit->x);
  fit_.objective().smooth().Evaluate(blend);
  SetModel(fit_.session().problem(), fit_.objective(), blend, level, solution);
}

Reporter PathStepper::ReporterFor(int start, const Point& point) {
  return [this, start, &point, tolerance = fit_.Criteria().kkt](Iteration iteration) {
    iteration.lambda_index = steps_;
    iteration.fold = label_.fold;
    iteration.candidate = label_.candidate;
    iteration.outer_fold = label_.outer_fold;
    iteration.part = label_.part;
    iteration.part_count = label_.part_count;
    iteration.restart = start;
    iteration.kkt_tolerance = tolerance;
    fit_.session().Report(iteration);
    CheckpointIfDue(point);
  };
}

void PathStepper::CheckpointIfDue(const Point& point) {
  const Session& session = fit_.session();
  const Monitor& monitor = session.monitor();
  if (!monitor.on_checkpoint || !std::isfinite(point.objective())) return;
  if (session.interrupt().seconds() < next_checkpoint_) return;
  monitor.on_checkpoint(ToCoefficients(session.problem(), fit_.objective(), point.x));
  next_checkpoint_ = session.interrupt().seconds() + monitor.checkpoint_seconds;
}

}  // namespace scnpg
