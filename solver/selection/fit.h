#ifndef SCNPG_SOLVER_SELECTION_FIT_H_
#define SCNPG_SOLVER_SELECTION_FIT_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "solver/base/thread_team.h"
#include "solver/matrix/row_sample.h"
#include "solver/method/descent.h"
#include "solver/search/local_search.h"
#include "solver/selection/grid.h"
#include "solver/selection/null_model.h"
#include "solver/selection/session.h"
#include "solver/selection/solution.h"
#include "solver/selection/starts.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// The default tolerance on the KKT residual, as a share of lambda_max.
inline constexpr double kDefaultTolerance = 1e-9;

// The minimizer and the local search of a run of solves, which keep factors and matrices from one
// solve to the next. `Fit` makes each when it is first needed.
struct Workspace {
  AutoSettings settings;
  std::unique_ptr<Minimizer> minimizer{};
  std::unique_ptr<LocalSearch> search{};
  // The `Fit::version` for which they were made.
  int64_t version = 0;
};

// One solve from one start.
struct Attempt {
  Workspace& workspace;
  Point point;
  Reporter report{};
  DescentSummary summary{};
  int64_t search_moves = 0;

  bool converged() const { return summary.termination == Termination::kConverged; }
};

// The session's problem under one set of row weights, and the descent on it.
//
// Its smooth part changes when a dispersion does, and when it switches from normal equations back
// to the rows. That starts a new `version`, and invalidates all points but the one that it was
// working on.
class Fit {
 public:
  // If the session's plan has normal equations, a fold must pass the rows that it holds out as
  // `held_out`, and the fit to all rows must have been constructed before.
  Fit(Session& session, const std::vector<double>& weights, int threads, const RowSample& held_out);
  Fit(const Fit&) = delete;
  Fit& operator=(const Fit&) = delete;

  Session& session() const { return *session_; }
  const Objective& objective() const { return objective_; }
  const NullModel& null_model() const { return null_; }
  // Whether it solves on normal equations, which have no rows.
  bool on_equations() const { return equations_ != nullptr; }
  int64_t version() const { return version_; }
  double tolerance() const;
  StopCriteria Criteria() const;
  // The settings for a single solve, even if the task is a path.
  AutoSettings SettingsOfOneSolve() const;

  // Multiplies the tolerance of the next solves.
  void set_slack(double slack) { slack_ = slack; }
  void Enter(const Stage& stage);

  // `FirstStart` makes the given start, or else the default one. `PreparedStarts` makes any other.
  Point FirstStart(const std::optional<Start>& given);
  const Starts& PreparedStarts();
  // The point x under the given dispersion, or else under its own best one, if the loss has any.
  Point ReturnTo(Vector x, std::optional<double> dispersion = std::nullopt);

  // From lambda_ref up the null model is the answer by definition, and no rounding error of a
  // method may add a feature to it. If that is the case, this ends the attempt at the null model
  // and returns true.
  bool SolveByNullModel(Attempt& attempt);
  // Runs the method from the attempt's point, in turns with the estimate of any dispersion.
  void Descend(Attempt& attempt, const StopCriteria& criteria);
  // For an attempt whose descents did not check for saddles: descends again if it has ended at one.
  void LeaveSaddles(Attempt& attempt);
  LocalSearch& SearchOf(Workspace& workspace);

  Solution Conclude(Attempt& attempt, CertificateLevel level);

 private:
  void SwitchTo(std::shared_ptr<const SmoothPart> smooth);
  void ChangeDispersion(double dispersion);
  bool NullModelSolves() const;
  void Renew(Workspace& workspace) const;
  Minimizer& MinimizerOf(Workspace& workspace);

  Session* session_;
  double slack_ = 1;
  int64_t version_ = 0;
  ThreadTeam team_;
  Objective objective_;
  // The smooth part of `objective_`, while it is not the model of the data itself.
  const NormalEquations* equations_ = nullptr;
  NullModel null_;
  // Set if the loss has a dispersion to estimate.
  std::optional<double> null_dispersion_;
  ResidualNorm norm_;
  Starts starts_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FIT_H_
