#ifndef SCNPG_SOLVER_SELECTION_FOLD_ACCURACY_H_
#define SCNPG_SOLVER_SELECTION_FOLD_ACCURACY_H_

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "solver/selection/held_out.h"
#include "solver/selection/journal.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {

// Solves a fold only as exactly as its score needs.
//
// How far a KKT residual moves a score depends on the conditioning, which changes slowly along a
// path. So it is measured: every few lambdas a solution is refined, and the change in the held-out
// losses sets the slack of the next solves, which is the factor by which their tolerance is
// loosened.
class FoldAccuracy {
 public:
  // The scored rows' predictor at the stepper's last solution.
  using Predict = absl::FunctionRef<Vector()>;

  // `held` must outlive this object. If `exact` is set, the fold is solved to the usual tolerance.
  FoldAccuracy(const Session& session, Measure measure, bool exact, int folds, HeldOut& held,
               const AccuracyState& state);

  const AccuracyState& state() const { return state_; }

  // Takes the stepper's next step.
  Solution Step(PathStepper& stepper, const Stage& stage, Predict predict);

 private:
  double RelativeChange(const Loss& loss, const Vector& rough, const Vector& exact);

  HeldOut* held_;
  bool inexact_;
  // The relative error that this fold's score may have.
  double accuracy_;
  AccuracyState state_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLD_ACCURACY_H_
