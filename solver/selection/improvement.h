// Looks for a lower minimum than the one that a descent finds, under a nonconvex penalty.
#ifndef SCNPG_SOLVER_SELECTION_IMPROVEMENT_H_
#define SCNPG_SOLVER_SELECTION_IMPROVEMENT_H_

#include <cstdint>

#include "solver/selection/fit.h"

namespace scnpg {

// Where an attempt's point comes from, which decides how hard it looks beyond its first minimum.
enum class Origin : uint8_t {
  kDefault,       // The default start. It searches thoroughly, and may try a more gradual start.
  kChosen,        // The caller's start or a restart. It searches thoroughly.
  kWarm,          // The stage before, on whose search it builds.
  kWarmAndFresh,  // The same, and it also does all that kDefault would.
};

// Descends from the attempt's point. Where the options and the penalty call for it, it then looks
// for lower minima, by the local search and by a fresh start.
//
// Those make attempts of their own, which report no iterations. The result of one is adopted only
// if it has converged, is lower, and has no runaway coefficients unless the present point has some
// too. It is then reported as one more iteration. If the session is interrupted meanwhile, the
// attempt ends as interrupted, at the best minimum so far.
void FindMinimum(Fit& fit, Attempt& attempt, Origin origin);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_IMPROVEMENT_H_
