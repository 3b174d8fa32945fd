#ifndef SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
#define SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "scnpg/solver/solve.h"
#include "solver/base/interrupt.h"
#include "solver/base/thread_team.h"
#include "solver/method/descent.h"
#include "solver/selection/null_model.h"
#include "solver/selection/starts.h"

namespace scnpg {

// What the fits of one call share. Thread-safe. The problem and the monitor must outlive it.
class Session {
 public:
  Session(const Problem& problem, const Options& options, const Monitor& monitor);

  const Problem& problem() const { return *problem_; }
  // With the method chosen and the preset applied.
  const Options& options() const { return options_; }
  const Interrupt& interrupt() const { return interrupt_; }
  const Monitor& monitor() const { return *monitor_; }

  // Numbers and times an iteration, and hands it to the monitor.
  void Report(Iteration iteration);

 private:
  const Problem* problem_;
  const Monitor* monitor_;
  Options options_;
  Interrupt interrupt_;
  std::mutex mutex_;
  int64_t iterations_ = 0;  // Guarded by `mutex_`.
};

// The session's problem under one set of row weights, solved at one lambda after another. Each
// solve starts from the one before, and reuses what the method learned there.
class PathStepper {
 public:
  // `fold` only labels the iterations.
  PathStepper(Session& session, const std::vector<double>& weights, int threads, int fold = 0);
  PathStepper(const PathStepper&) = delete;
  PathStepper& operator=(const PathStepper&) = delete;

  const NullModel& null_model() const { return null_; }
  const Objective& objective() const { return objective_; }
  // That of the last solve.
  const Point& point() const { return *point_; }

  // Hands the monitor the current point from time to time.
  void EnableCheckpoints() { next_checkpoint_ = session_->monitor().checkpoint_seconds; }

  // Makes it solve from one of the further starts alone.
  void TryOnly(int restart) { only_restart_ = restart; }

  // How much a solution tells of its own quality. The lowest curvature of a convex problem is the
  // costly part, and adds little to its duality gap.
  enum class CertificateLevel : uint8_t { kNone, kCheap, kFull };
  Solution SolveAt(double lambda, CertificateLevel level);
  // At the problem's own lambda.
  Result Solve();

  // Adds what only this fit and its session know.
  Result Finish(Result result) const;

 private:
  std::unique_ptr<Minimizer> MakeMinimizer() const;
  double Tolerance() const;
  bool NullModelSolves() const;
  void CheckpointIfDue(const Point& point);
  DescentSummary Run(int restart, Point& point);
  DescentSummary RunWithRestarts(std::vector<double>& objectives);
  Certificate Certify(DescentSummary& outcome, CertificateLevel level);
  void ScoreTrainingRows(Solution& solution) const;

  Session* session_;
  int fold_;
  int only_restart_ = 0;
  int lambda_index_ = -1;
  double next_checkpoint_ = kInfinity;
  ThreadTeam team_;
  Objective objective_;
  NullModel null_;
  ResidualNorm norm_;
  Starts starts_;
  std::unique_ptr<Minimizer> minimizer_;
  std::optional<Point> point_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PATH_STEPPER_H_
