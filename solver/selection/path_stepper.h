#ifndef SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
#define SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "solver/base/thread_team.h"
#include "solver/method/descent.h"
#include "solver/selection/journal.h"
#include "solver/selection/null_model.h"
#include "solver/selection/session.h"
#include "solver/selection/solution.h"
#include "solver/selection/starts.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// On the KKT residual, as a share of lambda_max.
inline constexpr double kDefaultTolerance = 1e-9;

// The session's problem under one set of row weights, solved at one lambda after another. Each
// solve starts from the one before, and reuses what the method learned there.
class PathStepper {
 public:
  // `fold` labels the iterations. If the session's plan has normal equations, a fold also needs the
  // rows that it holds out, and the stepper for all rows must have been made before.
  PathStepper(Session& session, const std::vector<double>& weights, int threads, int fold = 0,
              const RowSample& held_out = {});
  PathStepper(const PathStepper&) = delete;
  PathStepper& operator=(const PathStepper&) = delete;

  const NullModel& null_model() const { return null_; }
  int steps() const { return steps_; }
  // That of the last step.
  const Point& point() const { return *point_; }
  // At that point. Null while it solves on normal equations, which have no rows.
  const Vector* predictor() const;

  // With the dispersion of that point, if it has one. The problem must have rows.
  const Loss& loss() const;

  // Multiplies the tolerance of the next solves.
  void set_slack(double slack) { slack_ = slack; }
  // Hands the monitor the current point from time to time.
  void EnableCheckpoints() { next_checkpoint_ = session_->monitor().checkpoint_seconds; }

  // Solves at the next lambda from the last point and from each restart, and goes on from the best.
  Solution Step(double lambda, CertificateLevel level);
  // Solves further at the lambda of the last step, to the present tolerance.
  Solution Refine(CertificateLevel level);
  // Solves from one of those starts alone, without going on. The last point is start 0.
  Solution TryStart(int start, double lambda, CertificateLevel level);

  StepperState Save() const;
  void Restore(const StepperState& state);

 private:
  void SwitchTo(std::shared_ptr<const SmoothPart> smooth);
  void ChangeDispersion(double dispersion, Point* point);
  void FitDispersion(Point& point);
  void SetLambda(double lambda);
  Point TakeStart(int start);
  Solution Solve(int start, CertificateLevel level, Point& point);
  std::unique_ptr<Minimizer> MakeMinimizer();
  StopCriteria Criteria() const;
  bool NullModelSolves() const;
  void CheckpointIfDue(const Point& point);

  Session* session_;
  int fold_;
  int steps_ = 0;
  double slack_ = 1;
  double next_checkpoint_ = kInfinity;
  ThreadTeam team_;
  Objective objective_;
  // The smooth part of `objective_`, while it is not the model of the data itself.
  const NormalEquations* equations_ = nullptr;
  NullModel null_;
  // Set if the loss has a dispersion to estimate.
  std::optional<double> null_dispersion_;
  ResidualNorm norm_;
  Starts starts_;
  // Made when it is needed.
  std::unique_ptr<Minimizer> minimizer_;
  std::optional<Point> point_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
