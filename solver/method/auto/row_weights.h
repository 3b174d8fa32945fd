#ifndef SCNPG_SOLVER_METHOD_AUTO_ROW_WEIGHTS_H_
#define SCNPG_SOLVER_METHOD_AUTO_ROW_WEIGHTS_H_

#include <optional>

#include "solver/smooth/linear_model.h"

namespace scnpg {

// The weights W of a local model's Hessian A' W A.
//
// Newton's method would use the rows' curvatures. But a row whose loss is linear or nearly so has a
// slope and no curvature, and would send the step to infinity. Such rows get a greater weight.
class HessianRowWeights {
 public:
  const Vector& values() const { return weights_; }
  // The number of rows that have curvature, if some have none.
  std::optional<Index> curved_rows() const { return curved_rows_; }

  // Prepares for a new solve, whose first steps will be long.
  void Begin();
  void Choose(const LinearModel& model, const RowValues& point);

  // Adapts to a step of the model at `from`, of which the line search took the share `length` and
  // arrived at `to`.
  void Learn(const RowValues& from, double length, const RowValues& to);
  // Adapts to a failed line search, whose last trial was `refused`.
  void LearnOfFailure(const RowValues& from, const RowValues& refused);

 private:
  void ChooseForTails(const RowLosses& rows, const RowValues& point);

  Vector weights_;
  std::optional<Index> curved_rows_;
  // A trust radius for a loss that is curved everywhere: no row's own Newton step may be longer
  // than this. It is 0 until it is first needed.
  double radius_ = 0;
  // For a loss with straight tails: see `ChooseForTails`.
  Vector dampings_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_ROW_WEIGHTS_H_
