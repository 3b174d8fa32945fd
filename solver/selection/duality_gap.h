#ifndef SCNPG_SOLVER_SELECTION_DUALITY_GAP_H_
#define SCNPG_SOLVER_SELECTION_DUALITY_GAP_H_

#include <optional>

#include "solver/method/objective.h"

namespace scnpg {

// The duality gap, which is an upper bound on F(point) - min F. It needs a convex objective on
// data, with a `ShapedPenalty`. There is also no gap if unpenalized features have a slope above
// `negligible`, since the point then yields no feasible dual point.
std::optional<double> DualityGap(const Objective& objective, const Point& point, double negligible);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_DUALITY_GAP_H_
