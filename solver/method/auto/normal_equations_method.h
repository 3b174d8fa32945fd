#ifndef SCNPG_SOLVER_METHOD_AUTO_NORMAL_EQUATIONS_METHOD_H_
#define SCNPG_SOLVER_METHOD_AUTO_NORMAL_EQUATIONS_METHOD_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/minimizer.h"
#include "solver/method/residual_norm.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// `auto` on normal equations, under a `ShapedPenalty`. Their Hessian is at hand for all
// coordinates, so there is no working set, and one factor follows the support along the whole path.
//
// `equations` is the objective's smooth part. The arguments must outlive it.
std::unique_ptr<Minimizer> MakeNormalEquationsMethod(const Objective& objective,
                                                     const NormalEquations& equations,
                                                     ResidualNorm& norm,
                                                     const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_NORMAL_EQUATIONS_METHOD_H_
