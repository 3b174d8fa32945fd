// The merge of a cross-validation: which candidate wins, on all rows and without each outer fold.

#ifndef SCNPG_SOLVER_SELECTION_TUNING_H_
#define SCNPG_SOLVER_SELECTION_TUNING_H_

#include <functional>
#include <optional>
#include <vector>

#include "solver/selection/parts.h"

namespace scnpg {

// Is called with the part that is the winner's path on all rows, and may replace that path. It may
// be empty.
using WinnerHook = std::function<void(int part, Result& path)>;

// Returns nothing if no path on all rows has run.
std::optional<MergedParts> MergeValidation(const SolverTask& task, std::vector<PartResult> parts,
                                           const WinnerHook& on_winner);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_TUNING_H_
