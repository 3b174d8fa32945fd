#ifndef SCNPG_SOLVER_METHOD_AUTO_SWEEP_H_
#define SCNPG_SOLVER_METHOD_AUTO_SWEEP_H_

#include "solver/method/auto/model_solver.h"
#include "solver/method/auto/systems/local_hessian.h"

namespace scnpg {

// An indefinite Q lets a model fall for ever. By this depth its ray is plain, and nothing has
// overflowed.
inline constexpr double kDeepestModel = -1e100;

// A point of a local model, whose displacement from the centre `hessian` follows.
struct ModelPoint {
  Vector x;
  // The first two terms of m.
  double quadratic = 0;
};

struct SweepSummary {
  // The norm of the violations that it met, each at its own turn. On correlated features the later
  // moves undo the earlier ones, and this can be far below the residual that is left.
  double residual = 0;
  // How many coordinates entered or left the support or changed sign, and how many it holds.
  Index changes = 0;
  Index support = 0;
};

// Lowers the model over each of `coordinates` in turn, or over the block that it leads, with the
// penalty's surrogate in its place. One that is 0 stays so while its violation is below
// `least_entering`.
SweepSummary Sweep(const ModelRequest& request, const Subspace& coordinates, double least_entering,
                   LocalHessian& hessian, ModelPoint& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SWEEP_H_
