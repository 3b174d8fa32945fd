#ifndef SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_METHOD_H_
#define SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_METHOD_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/auto/auto_settings.h"
#include "solver/method/minimizer.h"
#include "solver/method/residual_norm.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {

// Makes the variant of `auto` for a `LinearModel` under a `ShapedPenalty`. It takes its steps on
// working sets, and reads the data as seldom as it can: each iteration computes the full gradient
// once.
//
// `model` is the objective's smooth part. The arguments must outlive the result.
std::unique_ptr<Minimizer> MakeWorkingSetMethod(const Objective& objective,
                                                const LinearModel& model, const ResidualNorm& norm,
                                                const AutoSettings& settings,
                                                const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_METHOD_H_
