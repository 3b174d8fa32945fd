// The last step of a cross-validation: which lambda it chooses, and how far that can be trusted.

#ifndef SCNPG_SOLVER_SELECTION_CHOICE_H_
#define SCNPG_SOLVER_SELECTION_CHOICE_H_

#include <cstdint>
#include <span>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "solver/selection/fold_scores.h"

namespace scnpg {

// The number of rows in the smallest class of a problem, and the last of them. Rows without weight
// do not count.
struct SmallestClass {
  int64_t rows;
  int64_t last_row;
};
SmallestClass FindSmallestClass(const Problem& problem);

// Adds the folds' scores and their warnings to the path that was fitted to all rows, and selects
// its answer. The result has not converged if a score that is missing could have changed the
// choice.
void MergeFolds(const Problem& problem, const CrossValidationOptions& options,
                std::span<const FoldScores> folds, Result& path);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_CHOICE_H_
