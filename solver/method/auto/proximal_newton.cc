#include "solver/method/auto/proximal_newton.h"

#include <utility>

#include "solver/method/auto/line_search.h"
#include "solver/method/proximal_step.h"

namespace scnpg {
namespace {

// A step that leaves this share of the residual, and gains nothing above rounding, is the last.
constexpr double kStalledContraction = 0.7;
// Once only rounding error is left, a singular model can take a long step that does not change F.
// Such a step is refused if it raises the KKT residual by this factor, which no useful step comes
// near.
constexpr double kWorstSetback = 1e3;

}  // namespace

StepReport ProximalNewton::Descend(const Objective& objective, const Vector& weights, double goal,
                                   int max_steps, Point& point) {
  report_ = {};
  if (objective.size() == 0) return report_;
  const Task task{objective, weights, goal};
  kkt_ = task.Residual(point);
  for (int steps = 0; steps < max_steps && !interrupt_->requested(); ++steps) {
    const double value_before = point.objective();
    const double kkt_before = kkt_;
    Step(task, point);
    if (kkt_ <= goal || objective.UnboundedAt(point)) break;
    if (kkt_ > kStalledContraction * kkt_before &&
        value_before - point.objective() <= objective.ObjectiveNoise(point)) {
      break;
    }
  }
  return report_;
}

void ProximalNewton::Step(const Task& task, Point& point) {
  if (CanIdentifyOnModel(task.objective.regularizer(), point.x)) {
    if (ModelStep(task, true, point)) return;
    if (stale_ && ModelStep(task, true, point)) return;
  }
  ProximalStep().Apply(task.objective, point);
  task.objective.Differentiate(point);
  kkt_ = task.Residual(point);
  ModelStep(task, false, point);
}

// A penalty that is not separable has no useful separable surrogate at 0.
bool ProximalNewton::CanIdentifyOnModel(const Regularizer& g, const Vector& x) const {
  if (!models_->identifies() || !g.shaped()) return false;
  return g.traits().separable || g.lambda() == 0 || !g.terms().factors.cwiseProduct(x).isZero(0);
}

bool ProximalNewton::ModelStep(const Task& task, bool identify, Point& point) {
  const Objective& objective = task.objective;
  const ModelAnswer model =
      models_->Solve({objective, point, task.weights, kkt_, task.goal, identify, *interrupt_});
  stale_ = model.stale;
  const Proposal proposal{.x = model.x,
                          .predicted_decrease = model.predicted_decrease,
                          .may_jump = identify && !objective.regularizer().convex()};
  StepFeedback feedback{.length = SearchLine(objective, point, proposal, trial_)};
  if (feedback.length > 0) {
    objective.Differentiate(trial_);
    const double kkt = task.Residual(trial_);
    if (kkt > kWorstSetback * kkt_ &&
        point.objective() - trial_.objective() <= objective.ObjectiveNoise(point)) {
      feedback.length = 0;
    } else {
      feedback.contraction = kkt / std::exchange(kkt_, kkt);
    }
  }
  models_->Learn(objective, point, trial_, feedback);
  if (feedback.length > 0) std::swap(point, trial_);
  report_ = {
      .subspace_size = model.subspace_size, .sigma = model.sigma, .step_length = feedback.length};
  return feedback.length > 0;
}

}  // namespace scnpg
