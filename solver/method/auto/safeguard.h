// The safeguard that gives `auto` the paper's guarantee of convergence.
#ifndef SCNPG_SOLVER_METHOD_AUTO_SAFEGUARD_H_
#define SCNPG_SOLVER_METHOD_AUTO_SAFEGUARD_H_

#include <memory>

#include "solver/method/minimizer.h"

namespace scnpg {

// Most solves end sooner, and so pay nothing for the safeguard.
inline constexpr int kSafeguardInterval = 10;

// Gives a method that never raises F the guarantee of the paper's proximal-gradient step.
//
// In one iteration of every `kSafeguardInterval`, it also takes that step from the same point, and
// goes on from whichever result is lower. F then falls by at least a multiple of that step's
// squared length, which is the sufficient decrease that the paper's convergence proof begins with.
std::unique_ptr<Minimizer> Safeguarded(const Objective& objective,
                                       std::unique_ptr<Minimizer> method);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SAFEGUARD_H_
