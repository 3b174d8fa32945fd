#ifndef SCNPG_SOLVER_METHOD_AUTO_ROW_SPACE_MODEL_H_
#define SCNPG_SOLVER_METHOD_AUTO_ROW_SPACE_MODEL_H_

#include <optional>

#include "solver/matrix/design.h"
#include "solver/method/auto/model_solver.h"
#include "solver/method/auto/systems/row_space_system.h"

namespace scnpg {

// Minimizes the local model with Q = A'WA under an elastic net that has a ridge, by Newton's method
// on its dual, as in Li, Sun and Toh's SSNAL. Returns nothing if that does not converge, as can
// happen where the ridge is tiny.
std::optional<ModelAnswer> MinimizeModelInRows(const ModelRequest& request, const Design& design,
                                               const Vector& row_weights, double accuracy,
                                               RowSpaceSystem& system);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_ROW_SPACE_MODEL_H_
