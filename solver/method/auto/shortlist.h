#ifndef SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_
#define SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_

#include "solver/matrix/design.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

// The steepest coordinates at a point, among which most of those will be that enter the support
// next. Empty unless their columns cost much less than those that the point's gradient was read
// from, which `Screen` may have made few.
Subspace Shortlist(const Design& design, const Vector& factors, const Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_
