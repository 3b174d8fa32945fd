#ifndef SCNPG_SOLVER_METHOD_TUNED_TUNED_METHOD_H_
#define SCNPG_SOLVER_METHOD_TUNED_TUNED_METHOD_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/minimizer.h"

namespace scnpg {

// No Hessian is formed for more coordinates than this, so memory is never quadratic in a large
// support.
inline constexpr Index kLargestFormedHessian = 3000;

// The method `auto`: the paper's alternation of identification and cubic Newton steps, moved onto
// working sets and local models so that it reads the data as seldom as it can. One iteration is one
// pass over all of it. Nothing in it depends on the units of the data.
//
// The objective and the interrupt must outlive it.
std::unique_ptr<Minimizer> MakeTunedMethod(const Objective& objective, const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_TUNED_TUNED_METHOD_H_
