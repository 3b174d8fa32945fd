#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_PRODUCT_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_PRODUCT_HESSIAN_H_

#include <memory>

#include "solver/method/auto/model_solver.h"

namespace scnpg {

// For any smooth part: its Hessians are known only by their products, so they allow no sweeps.
std::unique_ptr<ModelSolver> MakeProductModels();

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_PRODUCT_HESSIAN_H_
