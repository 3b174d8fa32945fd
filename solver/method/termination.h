// The stop rules that all methods share.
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
  // The tolerance on the KKT residual, in both the Euclidean and the weighted norm. With 0, a solve
  // converges only once the residual is no larger than its rounding error.
  double kkt = 0;
  // The residual must also be below this share of the penalty's slope. Otherwise a tiny lambda
  // would pass a dense point, or under a ridge any point that fits the rows.
  double slope_share = 1e-2;
  // The tolerance on the relative step, or 0 for none.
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

// Decides when and how one solve ends, and keeps its best point.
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

  // Records the next iteration, whose KKT residual is `kkt`. Returns nothing if the solve should go
  // on.
  std::optional<Termination> Check(const Point& point, Residual kkt, const StepReport& step);

  // Replaces the last iterate in `point` by the solve's answer, and returns the message that
  // explains the termination.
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
  // Why F has no minimum, once the iterates have shown that.
  std::optional<std::string> unbounded_;

  int64_t iterations_ = 0;
  Subspace support_;
  int64_t support_fixed_from_ = 0;
  // Whether the last iteration left the support as it was.
  bool settled_ = false;

  // The best iterate has the lowest objective. Among objectives that differ only by rounding error,
  // it has the lowest weighted residual.
  Vector best_x_;
  double best_objective_;
  double best_kkt_;
  bool last_is_best_ = true;
  bool last_is_stationary_ = false;

  // The best objective and residual as of the last iteration that made real progress.
  double marked_objective_;
  double marked_kkt_;
  int idle_iterations_ = 0;
  bool overshot_while_idle_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_TERMINATION_H_
