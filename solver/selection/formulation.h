// Translates a user's `Problem` into the `Objective` that the methods minimize, and its points
// back.
#ifndef SCNPG_SOLVER_SELECTION_FORMULATION_H_
#define SCNPG_SOLVER_SELECTION_FORMULATION_H_

#include <cstdint>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "solver/base/thread_team.h"
#include "solver/method/objective.h"

namespace scnpg {

// The objective of a valid problem with the given row weights (none for all 1), at lambda = 0 and
// without a limit on the support. With data, it has no coordinate for a feature that cannot enter.
// `problem` and `team` must outlive it.
Objective Formulate(const Problem& problem, const std::vector<double>& weights, ThreadTeam& team);

// These convert between that objective's coordinates and the data's own features and scales.
int64_t FeatureOf(const Objective& objective, Index j);
Coefficients ToCoefficients(const Problem& problem, const Objective& objective, const Vector& x);
// Intercepts that the start lacks are 0 in the data's own units.
Vector FromCoefficients(const Objective& objective, const PointStart& start);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FORMULATION_H_
