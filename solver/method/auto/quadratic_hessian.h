#ifndef SCNPG_SOLVER_METHOD_AUTO_QUADRATIC_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_QUADRATIC_HESSIAN_H_

#include <memory>

#include "solver/method/auto/hessian_source.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {

// For a quadratic form, which is its own model, and must outlive the result.
std::unique_ptr<HessianSource> MakeQuadraticHessians(const Quadratic& h);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_QUADRATIC_HESSIAN_H_
