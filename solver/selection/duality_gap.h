#ifndef SCNPG_SOLVER_SELECTION_DUALITY_GAP_H_
#define SCNPG_SOLVER_SELECTION_DUALITY_GAP_H_

#include <optional>

#include "solver/method/objective.h"

namespace scnpg {

// An upper bound on F(point) - min F. It needs a convex objective on data, with a
// `ShapedPenalty`. There is also none if the point yields no dual point,
// because unpenalized features have a slope that is not `negligible`.
std::optional<double> DualityGap(const Objective& objective, const Point& point, double negligible);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_DUALITY_GAP_H_
