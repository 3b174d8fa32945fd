// The parts of the cubic Newton step of Algorithms 1 and 2.

#ifndef SCNPG_SOLVER_METHOD_PAPER_CUBIC_NEWTON_H_
#define SCNPG_SOLVER_METHOD_PAPER_CUBIC_NEWTON_H_

#include "solver/method/objective.h"
#include "solver/method/paper/alternation.h"
#include "solver/method/paper/settings.h"

namespace scnpg {

// The paper's epsilon_k. Smaller coordinates stay out of the Newton step.
double ActiveThreshold(const PaperSettings& settings, const RecentMoves& moves);

// The appendix's bound on the Lipschitz constant of F's Hessian on `subspace`, near x.
double HessianLipschitzBound(const Objective& objective, const Vector& x, const Subspace& subspace);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_PAPER_CUBIC_NEWTON_H_
