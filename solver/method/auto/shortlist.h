#ifndef SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_
#define SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_

#include "solver/matrix/design.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

// Returns the steepest coordinates at a point, which include most of those that will enter the
// support next. Between two full gradients, the working set is renewed from this list alone. It is
// empty unless its columns cost much less to read than those that `Screen` left to be read for the
// point's gradient.
Subspace Shortlist(const Design& design, const Vector& factors, const Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SHORTLIST_H_
