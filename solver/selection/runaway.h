// Finds coefficients that have no finite best value.
//
// If a dummy variable marks rows of one class alone, or rows whose counts are all 0, the loss falls
// for ever as its coefficient grows. The coefficient is then said to run away. The loss falls ever
// more slowly, though, so the solve converges. Such a point is recognized by a direction along
// which the penalty does not rise, which moves some rows further the way that their loss falls, and
// which leaves all other rows as they are.

#ifndef SCNPG_SOLVER_SELECTION_RUNAWAY_H_
#define SCNPG_SOLVER_SELECTION_RUNAWAY_H_

#include "solver/method/objective.h"

namespace scnpg {

// The features with the largest components in such a direction, the largest first, or none if there
// is no such direction. The point must have converged to the given relative tolerance.
Subspace FindRunaways(const Objective& objective, const Point& point, double tolerance);

// The same for a point at which the solve found F unbounded, and which is itself the direction.
Subspace LeadingFeatures(const Objective& objective, const Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_RUNAWAY_H_
