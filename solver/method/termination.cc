#include "solver/method/termination.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"

namespace scnpg {
namespace {

// The lowest of many computed values tends to have a negative rounding error, so a value that lies
// this many typical errors above it may be just as good.
constexpr double kNoiseAllowance = 8;

}  // namespace

TerminationChecker::TerminationChecker(const Objective& objective, ResidualNorm& norm,
                                       const StopCriteria& criteria,
                                       const Minimizer::Traits& method, const Interrupt& interrupt,
                                       const Point& start)
    : objective_(&objective),
      norm_(&norm),
      criteria_(criteria),
      method_(method),
      interrupt_(&interrupt),
      divergence_limit_(start.objective() + 1e12 * (std::abs(start.smooth) + start.penalty) + 1),
      start_norm_(Gather(start.x, objective.Support(start.x)).norm()),
      drift_origin_(start.x),
      support_(objective.Support(start.x)),
      best_x_(start.x),
      best_objective_(start.objective()),
      best_kkt_(norm.Measure(start).weighted),
      marked_objective_(best_objective_),
      marked_kkt_(best_kkt_) {}

std::optional<Termination> TerminationChecker::Check(const Point& point, Residual kkt,
                                                     const StepReport& step) {
  Record(point, kkt.weighted, step);
  if (!(point.objective() <= divergence_limit_) || std::isnan(kkt.euclidean)) {
    return step.overshot ? Termination::kDiverged : Termination::kStalled;
  }
  if (FindsRay(point)) return Termination::kUnbounded;
  const bool interrupted = interrupt_->requested();
  last_is_stationary_ = Stationary(point, kkt, step, interrupted);
  if (last_is_stationary_) return Termination::kConverged;
  if (interrupted) return interrupt_->reason();
  if (const std::optional<Termination> end = CheckForStall(point)) return end;
  if (iterations_ >= criteria_.max_iterations) return Termination::kIterationLimit;
  return std::nullopt;
}

void TerminationChecker::Record(const Point& point, double kkt, const StepReport& step) {
  ++iterations_;
  Subspace support = objective_->Support(point.x);
  if (support != support_ || iterations_ == 1) support_fixed_from_ = iterations_;
  settled_ = support == support_;
  support_ = std::move(support);

  const double value = point.objective();
  const double noise = std::isfinite(value) ? objective_->ObjectiveNoise(point) : 0;
  last_is_best_ = value < best_objective_ - noise ||
                  (value <= best_objective_ + kNoiseAllowance * noise && kkt <= best_kkt_);
  if (last_is_best_) {
    best_x_ = point.x;
    best_objective_ = value;
    best_kkt_ = kkt;
  }

  const double gain = std::max(noise, method_.least_gain * std::abs(best_objective_));
  if (best_objective_ < marked_objective_ - gain ||
      best_kkt_ < method_.least_contraction * marked_kkt_) {
    marked_objective_ = best_objective_;
    marked_kkt_ = best_kkt_;
    idle_iterations_ = 0;
    overshot_while_idle_ = false;
  } else {
    ++idle_iterations_;
    overshot_while_idle_ |= step.overshot;
  }
}

// An interrupted step may have stopped early, so its small length is no sign of convergence.
bool TerminationChecker::Stationary(const Point& point, Residual kkt, const StepReport& step,
                                    bool interrupted) const {
  if (!interrupted && step.relative_step < criteria_.relative_step) return true;
  // If a zero coordinate is always stationary, the last iteration must also have left the support
  // unchanged.
  const bool traps = objective_->regularizer().traits().zero_always_stationary;
  const double worse = std::max(kkt.euclidean, kkt.weighted);
  return worse <= criteria_.kkt && worse <= Target(point) && (!traps || (settled_ && !interrupted));
}

std::optional<Termination> TerminationChecker::CheckForStall(const Point& point) {
  constexpr int kIdleAtFloor = 3;
  if (idle_iterations_ != kIdleAtFloor && idle_iterations_ < method_.patience) return std::nullopt;
  if (UnboundedInNullSpace(point)) {
    unbounded_ =
        "The penalty keeps falling as the coefficients of dependent features grow and cancel, so "
        "there is no minimum this way. Drop such features, or use a penalty such as l1.";
    return Termination::kUnbounded;
  }
  const double noise = norm_->Noise(point);
  if (point.objective() <= best_objective_ + kNoiseAllowance * objective_->ObjectiveNoise(point) &&
      best_kkt_ <= noise && std::isfinite(noise)) {
    return Termination::kConverged;
  }
  if (idle_iterations_ < method_.patience) return std::nullopt;
  // A column that is far larger than the others, as the intercept's can be, may never meet the
  // Euclidean tolerance. It is enough that it meets the tolerance in the weighted norm.
  if (best_kkt_ <= Target(point)) return Termination::kConverged;
  return overshot_while_idle_ ? Termination::kDiverged : Termination::kStalled;
}

// A penalty that does not grow with the coefficients can fall for ever while they grow along a
// direction in the null space of the features.
bool TerminationChecker::UnboundedInNullSpace(const Point& point) const {
  const Regularizer& g = objective_->regularizer();
  const double norm = Gather(point.x, support_).norm();
  return !g.traits().separable && norm > 1e3 * start_norm_ && g.FlatAlongRay(point.x) &&
         objective_->smooth().NearlyInNullSpace(point.x);
}

// A slow method diverges at a steady pace, so the change of its iterate shows an unbounded ray long
// before the iterate itself does.
bool TerminationChecker::FindsRay(const Point& point) {
  // Testing the drift can be costly, so it is done at doubling intervals.
  constexpr int64_t kFirstDrift = 16;
  unbounded_ = objective_->UnboundedAt(point);
  if (!unbounded_ && iterations_ >= kFirstDrift &&
      std::has_single_bit(static_cast<uint64_t>(iterations_))) {
    const Vector drift = point.x - std::exchange(drift_origin_, point.x);
    unbounded_ = objective_->smooth().UnboundedAlong(drift, objective_->regularizer());
  }
  return unbounded_.has_value();
}

std::string TerminationChecker::Conclude(Termination termination, Point& point) const {
  if (!last_is_best_ && !last_is_stationary_ && termination != Termination::kUnbounded) {
    point = objective_->At(best_x_);
  }
  switch (termination) {
    case Termination::kConverged:
      break;
    case Termination::kIterationLimit:
      return absl::StrFormat("The iteration limit of %d was reached. Raise it, or the tolerance.",
                             criteria_.max_iterations);
    case Termination::kTimeLimit:
      return absl::StrFormat("The time limit of %g s was reached.", interrupt_->time_limit());
    case Termination::kStalled:
      return absl::StrFormat(
          "No step makes progress at a KKT residual of %.2g.%s", objective_->Kkt(point),
          norm_->uneven() ? " The features' scales differ widely; evening them may help." : "");
    case Termination::kDiverged:
      // The factor allows for rounding in the message and for the error of the estimate.
      return absl::StrFormat(
          "The fixed step is too long. A step of %.2g is safe; without one, it is found by "
          "backtracking.",
          0.9 / objective_->smooth().GradientLipschitz(point));
    case Termination::kUnbounded:
      return *unbounded_;
    case Termination::kCancelled:
      return "It was cancelled. This is the best point so far.";
  }
  return "";
}

}  // namespace scnpg
