#ifndef SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
#define SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_

#include <optional>
#include <vector>

#include "solver/selection/fit.h"
#include "solver/selection/improvement.h"
#include "solver/selection/journal.h"

namespace scnpg {

// Solves a `Fit` at one stage after another. Each solve starts from the one before, and reuses what
// the method learned there.
class PathStepper {
 public:
  // `fold` labels the iterations. The other arguments are those of `Fit`.
  PathStepper(Session& session, const std::vector<double>& weights, int threads, int fold = 0,
              const RowSample& held_out = {});

  const NullModel& null_model() const { return fit_.null_model(); }
  int steps() const { return steps_; }
  // That of the last step.
  const Point& point() const { return *point_; }
  // At that point. Null while it solves on normal equations, which have no rows.
  const Vector* predictor() const;

  // With the dispersion of that point, if it has one. The problem must have rows.
  const Loss& loss() const;

  // Multiplies the tolerance of the next solves.
  void set_slack(double slack) { fit_.set_slack(slack); }
  // Hands the monitor the current point from time to time.
  void EnableCheckpoints() { next_checkpoint_ = fit_.session().monitor().checkpoint_seconds; }
  // Keeps the next iterations from the monitor.
  void Mute() { muted_ = true; }

  // Solves at the next stage from the last point, from a fresh start if that is due, and from each
  // restart. It goes on from the best.
  Solution Step(const Stage& stage, CertificateLevel level);
  // Solves further at the lambda of the last step, to the present tolerance.
  Solution Refine(CertificateLevel level);
  // Solves from one start alone, without going on. The last point is start 0.
  Solution TryStart(int start, const Stage& stage, CertificateLevel level);

  StepperState Save() const;
  void Restore(const StepperState& state);

 private:
  Point TakeStart(int start);
  Origin OriginOf(int start, const Stage& stage) const;
  Solution Solve(int start, Origin origin, CertificateLevel level, Point& point);
  Reporter ReporterFor(int start, const Point& point);
  void CheckpointIfDue(const Point& point);

  Fit fit_;
  int fold_;
  int steps_ = 0;
  bool muted_ = false;
  double next_checkpoint_ = kInfinity;
  // Those of start 0.
  Tools tools_;
  std::optional<Point> point_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
