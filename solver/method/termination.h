#ifndef SCNPG_SOLVER_METHOD_TERMINATION_H_
#define SCNPG_SOLVER_METHOD_TERMINATION_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include "scnpg/solver/result.h"
#include "solver/base/interrupt.h"
#include "solver/method/minimizer.h"
#include "solver/method/objective.h"
#include "solver/method/residual_norm.h"

namespace scnpg {

struct StopCriteria {
  // On the KKT residual, in the Euclidean norm and in the weighted one. With 0, only the rounding
  // floor counts as converged.
  double kkt = 0;
  // The residual must also be below this share of the penalty's slope. Otherwise a tiny lambda
  // would pass a dense point, or under a ridge any point that fits the rows.
  double slope_share = 1e-2;
  // 0 for none.
  double relative_step = 0;
  int64_t max_iterations = 200'000;
  // Whether a second-order method looks at the curvature where it has converged, and goes on if
  // that is a saddle.
  bool leaves_saddles = true;

  // The KKT residual at which a solve has converged near x.
  double Target(const Regularizer& g, const Vector& x) const {
    return kkt == 0 ? 0 : std::min(kkt, slope_share * g.TypicalSlope(x));
  }
};

// Watches one solve: decides when and how it ends, and keeps its best point.
class TerminationChecker {
 public:
  using Residual = ResidualNorm::Residual;

  // `start` needs its gradient. The objective, the norm and the interrupt must outlive the checker.
  TerminationChecker(const Objective& objective, ResidualNorm& norm, const StopCriteria& criteria,
                     const Minimizer::Traits& method, const Interrupt& interrupt,
                     const Point& start);

  double Target(const Point& point) const {
    return criteria_.Target(objective_->regularizer(), point.x);
  }

  // Takes in the next iteration, whose KKT residual is `kkt`. Returns nothing while the solve is to
  // go on.
  std::optional<Termination> Check(const Point& point, Residual kkt, const StepReport& step);

  // Puts the solve's answer into `point`, which holds its last iterate, and explains its end.
  std::string Conclude(Termination termination, Point& point) const;

  int64_t iterations() const { return iterations_; }
  int64_t support_fixed_from() const { return support_fixed_from_; }

 private:
  void Record(const Point& point, double kkt, const StepReport& step);
  bool Stationary(const Point& point, Residual kkt, const StepReport& step, bool interrupted) const;
  std::optional<Termination> CheckForStall(const Point& point);
  bool FindsRay(const Point& point);
  bool UnboundedInNullSpace(const Point& point) const;

  const Objective* objective_;
  ResidualNorm* norm_;
  StopCriteria criteria_;
  Minimizer::Traits method_;
  const Interrupt* interrupt_;
  double divergence_limit_;
  double start_norm_;
  Vector drift_origin_;
  // Why F has no minimum, once that has shown.
  std::optional<std::string> unbounded_;

  int64_t iterations_ = 0;
  Subspace support_;
  int64_t support_fixed_from_ = 0;
  // Whether the last iteration left the support as it was.
  bool settled_ = false;

  // The lowest objective, and among those that rounding cannot tell apart the lowest weighted
  // residual.
  Vector best_x_;
  double best_objective_;
  double best_kkt_;
  bool last_is_best_ = true;
  bool last_is_stationary_ = false;

  // Both as of the last iteration that made real progress.
  double marked_objective_;
  double marked_kkt_;
  int idle_iterations_ = 0;
  bool overshot_while_idle_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_TERMINATION_H_
