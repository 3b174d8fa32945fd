// Keeps the search from lowering F with features that only fit the noise.
//
// Under a penalty with a kink, lambda is meant as the slope that a feature must pass, and a default
// grid is laid out for that. But where h curves less than the penalty does, as for features in
// small units, MCP and its like are flat almost from 0. Their lowest minimum then has about as many
// features as there are rows, at every lambda of the grid, and predicts nothing.
//
// So the search adds a fee, which is a fixed cost, for each unit of the support. The fee and the
// penalty together are at least the lesser of two gains in h: that of a unit whose slope just
// equals the penalty's slope at 0, and one that is beyond chance. The fee is 0 where h curves more
// than the penalty does, and under a penalty for which zero is always stationary.

#ifndef SCNPG_SOLVER_SEARCH_FEES_H_
#define SCNPG_SOLVER_SEARCH_FEES_H_

#include "solver/method/objective.h"
#include "solver/search/neighbourhood.h"

namespace scnpg {

// A gain in h that none of many useless units would reach. `null_value` is h at the null model.
double GainBeyondChance(const Objective& objective, const Point& point, double null_value);

// The fee of each unit at its first coordinate, and 0 at its other coordinates.
Vector Fees(const Neighbourhood& neighbourhood, const Vector& x, double gain_beyond_chance);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_FEES_H_
