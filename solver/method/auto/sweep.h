// Coordinate descent, or block coordinate descent, on a local model.
#ifndef SCNPG_SOLVER_METHOD_AUTO_SWEEP_H_
#define SCNPG_SOLVER_METHOD_AUTO_SWEEP_H_

#include "solver/method/auto/model_solver.h"
#include "solver/method/auto/systems/local_hessian.h"

namespace scnpg {

// With an indefinite Q a model can be unbounded below. At this value its direction of descent is
// clear, and nothing has overflowed yet.
inline constexpr double kDeepestModel = -1e100;

// A point of a local model. The model's `LocalHessian` tracks its displacement from the centre.
struct ModelPoint {
  Vector x;
  // The first two terms of m.
  double quadratic = 0;
};

struct SweepSummary {
  // The norm of the violations, each measured when the sweep reached its coordinate. On correlated
  // features the later moves undo the earlier ones, and this can be far below the residual that is
  // left.
  double residual = 0;
  // How many coordinates entered or left the support or changed sign, and the size of the support.
  Index changes = 0;
  Index support = 0;
};

// Lowers the model over each of `coordinates` in turn, or over the block that starts there, with
// the penalty replaced by its surrogate. A coordinate that is 0 stays so while its violation is
// below `least_entering`.
SweepSummary Sweep(const ModelRequest& request, const Subspace& coordinates, double least_entering,
                   LocalHessian& hessian, ModelPoint& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SWEEP_H_
