#ifndef SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_
#define SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_

#include "solver/method/objective.h"

namespace scnpg {

// The steepest coordinates at a point, among which most of those will be that enter the support
// next. Empty unless their columns cost much less than those that the point's gradient was read
// from, which `Screen` may have made few.
Subspace Shortlist(const Objective& objective, const Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_
