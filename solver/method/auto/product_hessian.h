#ifndef SCNPG_SOLVER_METHOD_AUTO_PRODUCT_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_PRODUCT_HESSIAN_H_

#include <memory>

#include "solver/method/auto/hessian_source.h"

namespace scnpg {

// For any smooth part: its Hessians are known only by their products, so they allow no sweeps.
std::unique_ptr<HessianSource> MakeProductHessians();

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_PRODUCT_HESSIAN_H_
