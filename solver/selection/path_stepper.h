#ifndef SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
#define SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_

#include <optional>
#include <vector>

#include "solver/selection/fit.h"
#include "solver/selection/improvement.h"
#include "solver/selection/journal.h"
#include "solver/selection/refit.h"

namespace scnpg {

// The fields of `Iteration` that tell which path of a task it is on.
struct PathLabel {
  int fold = 0;
  int candidate = 0;
  int outer_fold = 0;
  int part = 0;
  int part_count = 0;
};

// Solves a `Fit` at one stage after another. Each solve starts from the one before, and reuses the
// method's workspace.
class PathStepper {
 public:
  // All but the label are arguments of `Fit`.
  PathStepper(Session& session, const std::vector<double>& weights, int threads,
              const PathLabel& label = {}, const RowSample& held_out = {});

  const Fit& fit() const { return fit_; }
  const NullModel& null_model() const { return fit_.null_model(); }
  int steps() const { return steps_; }
  // The point at which the last step ended.
  const Point& point() const { return *point_; }
  // The unpenalized refit of that point, as `Refit::Of` gives it.
  const Point* Refitted();

  // The loss, with the dispersion of that point if it has one. The problem must have rows.
  const Loss& loss() const;

  // Multiplies the tolerance of the next solves.
  void set_slack(double slack) { fit_.set_slack(slack); }
  // Overrides the problem's degree of relaxation.
  void set_relax(double relax) { relax_ = relax; }
  // Hands the monitor the current point from time to time.
  void EnableCheckpoints() { next_checkpoint_ = fit_.session().monitor().checkpoint_seconds; }
  // Stops reporting iterations to the monitor.
  void Mute() { muted_ = true; }

  // Solves at the next stage from the last point, from a fresh start if that is due, and from each
  // restart. It goes on from the best.
  Solution Step(const Stage& stage, CertificateLevel level);
  // Solves further at the lambda of the last step, to the present tolerance.
  Solution Refine(CertificateLevel level);
  // Solves from one start alone, and does not advance the path. Start 0 is the last point, and the
  // others are restarts.
  Solution TryStart(int start, const Stage& stage, CertificateLevel level);

  StepperState Save() const;
  void Restore(const StepperState& state);

 private:
  Point TakeStart(int start);
  Origin OriginOf(int start, const Stage& stage) const;
  Solution Solve(int start, Origin origin, CertificateLevel level, Point& point);
  const Point* RefitOf(const Point& point);
  void Relax(const Point& point, CertificateLevel level, Solution& solution);
  Reporter ReporterFor(int start, const Point& point);
  void CheckpointIfDue(const Point& point);

  Fit fit_;
  PathLabel label_;
  double relax_;
  int steps_ = 0;
  bool muted_ = false;
  double next_checkpoint_ = kInfinity;
  // The workspace and the point of start 0.
  Workspace workspace_;
  std::optional<Point> point_;
  std::optional<Refit> refit_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
