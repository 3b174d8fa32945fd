#include "solver/selection/start_tally.h"

#include <cmath>

#include "solver/base/interrupt.h"
#include "solver/penalty/penalty.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

int CountRestarts(const Problem& problem, const Options& options, bool penalized) {
  if (options.restarts == 0) return 0;
  const bool convex = (!penalized || problem.penalty->traits().convex) &&
                      (problem.smooth == nullptr || problem.smooth->convex());
  return convex ? 0 : options.restarts;
}

// A converged point beats one that has not converged. Otherwise a point must be lower by more than
// rounding error.
bool StartTally::Add(const Solution& solution) {
  iterations_ += solution.iterations;
  if (IsInterruption(solution.termination)) {
    interruption_ = solution.termination;
    message_ = solution.message;
  } else {
    objectives_.push_back(solution.objective);
  }
  if (best_) {
    const bool converged = solution.termination == Termination::kConverged;
    const bool lower = solution.objective < best_->objective - 1e-13 * std::abs(best_->objective);
    if (!(converged == (best_->termination == Termination::kConverged) ? lower : converged))
      return false;
  }
  best_ = {solution.termination, solution.objective};
  return true;
}

void StartTally::AddMissing() {
  if (interruption_) return;
  interruption_ = Termination::kCancelled;
  message_ = "The job was cancelled before every start had been tried.";
}

void StartTally::Apply(Solution& best) const {
  best.iterations = iterations_;
  best.restart_objectives = objectives_;
  if (!interruption_) return;
  best.termination = *interruption_;
  best.message = message_;
  best.certificate.strict_minimizer = false;
}

}  // namespace scnpg
