#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_QUADRATIC_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_QUADRATIC_HESSIAN_H_

#include <memory>

#include "solver/method/auto/model_solver.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {

// For a quadratic form, which is its own model, and must outlive the result.
std::unique_ptr<ModelSolver> MakeQuadraticModels(const Quadratic& h, Index largest_matrix);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_QUADRATIC_HESSIAN_H_
