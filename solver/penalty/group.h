#ifndef SCNPG_SOLVER_PENALTY_GROUP_H_
#define SCNPG_SOLVER_PENALTY_GROUP_H_

#include "scnpg/solver/problem.h"
#include "solver/base/blocks.h"

namespace scnpg {

// The sum over the blocks of what a separable penalty charges for each block's Euclidean norm,
// times the factor that its coordinates must share. It takes no bounds, and coordinates outside the
// blocks must have the factor 0.
PenaltyPtr GroupPenalty(PenaltyPtr separable, Blocks blocks);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_GROUP_H_
