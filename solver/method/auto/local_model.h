// The inner solver of `auto`, which minimizes a quadratic model of h plus the penalty.
#ifndef SCNPG_SOLVER_METHOD_AUTO_LOCAL_MODEL_H_
#define SCNPG_SOLVER_METHOD_AUTO_LOCAL_MODEL_H_

#include "solver/method/auto/model_solver.h"
#include "solver/method/auto/systems/local_hessian.h"

namespace scnpg {

// Minimizes the local model whose Q is `hessian`, to the tolerance `request.Tolerance(accuracy)`.
// Sweeps of coordinate descent identify the support, and Newton steps converge on that support. It
// gives up after about `max_products` products with Q.
ModelAnswer MinimizeModel(const ModelRequest& request, LocalHessian& hessian, double accuracy,
                          double max_products = kInfinity);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_LOCAL_MODEL_H_
