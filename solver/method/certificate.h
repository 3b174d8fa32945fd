// The second-order check of a stationary point, and the escape from a saddle.

#ifndef SCNPG_SOLVER_METHOD_CERTIFICATE_H_
#define SCNPG_SOLVER_METHOD_CERTIFICATE_H_

#include <optional>

#include "solver/algebra/spectrum.h"
#include "solver/method/minimizer.h"
#include "solver/method/objective.h"

namespace scnpg {

// The lowest curvature of F on the face of a point.
struct LowestCurvature {
  Subspace face;
  // The eigenvalue is 0 if it is within its rounding error. The eigenvector may be empty unless the
  // eigenvalue is negative.
  Eigenpair eigenpair;
  bool estimated = false;
};

// The result is exact for a face of up to `largest_exact` coordinates, and an estimate for a larger
// one. There is none for an empty face.
std::optional<LowestCurvature> FindLowestCurvature(const Objective& objective, const Point& point,
                                                   Index largest_exact, Minimizer& minimizer);

// Moves a stationary point along its negative curvature, and returns whether that lowered F.
bool LeaveSaddle(const Objective& objective, const LowestCurvature& curvature, Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_CERTIFICATE_H_
