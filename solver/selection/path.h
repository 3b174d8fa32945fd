// Computes a regularization path, and records it in a journal.
#ifndef SCNPG_SOLVER_SELECTION_PATH_H_
#define SCNPG_SOLVER_SELECTION_PATH_H_

#include <vector>

#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "solver/selection/grid.h"

namespace scnpg {

class Journal;
class PathStepper;

// A path goes on past a lambda that ran into the iteration limit or stalled, and ends at any other
// that did not converge.
inline bool PathGoesOn(Termination termination) {
  return termination == Termination::kConverged || termination == Termination::kIterationLimit ||
         termination == Termination::kStalled;
}

// A result without solutions, but with the scales of the stepper's null model.
Result EmptyResult(const PathStepper& stepper);

// Solves at each stage in turn, until the support would pass the problem's limit. `journal` may be
// null.
Result FollowPath(PathStepper& stepper, const std::vector<Stage>& stages, Journal* journal);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PATH_H_
