#ifndef SCNPG_SOLVER_METHOD_AUTO_AUTO_METHOD_H_
#define SCNPG_SOLVER_METHOD_AUTO_AUTO_METHOD_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/minimizer.h"
#include "solver/method/residual_norm.h"

namespace scnpg {

// No Hessian is formed for more coordinates than this, so memory is never quadratic in a large
// support.
inline constexpr Index kLargestFormedHessian = 3000;

// The method `auto`: a proximal Newton method on working sets, which reads the data as seldom as it
// can. Each iteration computes the full gradient once. It takes one of the paper's
// proximal-gradient steps only where the step of its model fails.
//
// The arguments must outlive it.
std::unique_ptr<Minimizer> MakeAutoMethod(const Objective& objective, const ResidualNorm& norm,
                                          const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_AUTO_METHOD_H_
