// The variant of `auto` that solves wide ridge regression in closed form.
#ifndef SCNPG_SOLVER_METHOD_AUTO_RIDGE_METHOD_H_
#define SCNPG_SOLVER_METHOD_AUTO_RIDGE_METHOD_H_

#include <memory>

#include "solver/method/auto/working_set_method.h"

namespace scnpg {

// Whether the problem is least squares on wide, dense data under a ridge alone, with enough lambdas
// to pay for a matrix of the rows. `model` is the objective's smooth part.
bool SuitsRidgeMethod(const Objective& objective, const LinearModel& model,
                      const AutoSettings& settings);

// Makes the method for such a problem. One linear system in the space of the rows gives the
// minimizer, wherever the solve starts. If rounding errors leave that short of the tolerance, the
// working-set method takes over. The arguments must outlive the result.
std::unique_ptr<Minimizer> MakeRidgeMethod(const Objective& objective, const LinearModel& model,
                                           const ResidualNorm& norm, const AutoSettings& settings,
                                           const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_RIDGE_METHOD_H_
