#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_PRODUCT_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_PRODUCT_HESSIAN_H_

#include <memory>

#include "solver/method/auto/model_solver.h"

namespace scnpg {

// Makes the model solver for a general smooth part, whose Hessian is known only by its products. It
// takes Newton steps on a face, but cannot sweep over the coordinates.
std::unique_ptr<ModelSolver> MakeProductModels();

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_PRODUCT_HESSIAN_H_
