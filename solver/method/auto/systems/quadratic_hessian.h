#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_QUADRATIC_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_QUADRATIC_HESSIAN_H_

#include <memory>

#include "solver/method/auto/model_solver.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {

// Makes the model solver for a quadratic form, which is its own local model. `h` must outlive the
// result.
std::unique_ptr<ModelSolver> MakeQuadraticModels(const Quadratic& h, Index largest_matrix);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_QUADRATIC_HESSIAN_H_
