#ifndef SCNPG_SOLVER_METHOD_AUTO_NORMAL_EQUATIONS_METHOD_H_
#define SCNPG_SOLVER_METHOD_AUTO_NORMAL_EQUATIONS_METHOD_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/minimizer.h"
#include "solver/method/residual_norm.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// Makes the variant of `auto` for normal equations, under a `ShapedPenalty`. The Hessian is known
// for all coordinates, so there is no working set, and one Cholesky factor is updated along the
// whole path.
//
// `equations` is the objective's smooth part. The arguments must outlive the result.
std::unique_ptr<Minimizer> MakeNormalEquationsMethod(const Objective& objective,
                                                     const NormalEquations& equations,
                                                     ResidualNorm& norm,
                                                     const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_NORMAL_EQUATIONS_METHOD_H_
