#ifndef SCNPG_SOLVER_SELECTION_PATH_H_
#define SCNPG_SOLVER_SELECTION_PATH_H_

#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

class Journal;
class PathStepper;

// Whether the path runs through the sizes of the support, from 0 up, in place of lambdas.
bool SizesAreGrid(const Problem& problem, const LambdaGrid& grid);

// The lambdas of a valid grid, largest first.
std::vector<double> Lambdas(const LambdaGrid& grid, const Problem& problem, double lambda_ref);

// A path goes on past a lambda that ran into the iteration limit or stalled, and ends at any other
// that did not converge.
inline bool PathGoesOn(Termination termination) {
  return termination == Termination::kConverged || termination == Termination::kIterationLimit ||
         termination == Termination::kStalled;
}

// Solves at each lambda in turn. `journal` may be null.
Result FollowPath(PathStepper& stepper, const std::vector<double>& lambdas, Journal* journal);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PATH_H_
