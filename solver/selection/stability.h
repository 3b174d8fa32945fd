// Stability selection, after Meinshausen and Buehlmann, on the complementary halves of Shah and
// Samworth.

#ifndef SCNPG_SOLVER_SELECTION_STABILITY_H_
#define SCNPG_SOLVER_SELECTION_STABILITY_H_

#include <cstdint>
#include <span>

#include "scnpg/solver/options.h"
#include "solver/selection/path_stepper.h"
#include "solver/selection/picks.h"

namespace scnpg {

// The number q of units that each half may pick. It is 0 if even one would exceed the options'
// `max_false`.
int64_t CountPicks(const Problem& problem, const StabilityOptions& options);

// The first `count` units to enter the path of the half that the label names. There are fewer if
// the path ends before, or if the next ones enter together and would exceed `count`.
Picks PickFromHalf(Session& session, const LambdaGrid& grid, int64_t count, const PathLabel& label,
                   int threads);

// Adds the frequencies and their warnings to the result of the null model.
void MergeHalves(const Problem& problem, const StabilityOptions& options,
                 std::span<const Picks> halves, Result& result);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_STABILITY_H_
