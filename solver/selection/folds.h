// The steps of a cross-validation. Folds do not depend on each other, and `ScoreFold` needs nothing
// but the problem, the folds and the stages, so it can run anywhere.

#ifndef SCNPG_SOLVER_SELECTION_FOLDS_H_
#define SCNPG_SOLVER_SELECTION_FOLDS_H_

#include <cstdint>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/result.h"
#include "solver/selection/fold_scores.h"
#include "solver/selection/journal.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {

struct Folds {
  int count = 0;
  // From 1.
  std::vector<int> of_row;

  int64_t LargestSize() const;
};
Folds AssignFolds(const Problem& problem, const CrossValidationOptions& options, uint64_t seed);

// Whether the measure is the AUC, and some fold is too small to have a useful one of its own.
bool PoolsAuc(const Problem& problem, const Folds& folds, Measure measure);

// Follows the path without one fold's rows, and scores it on them. They are left out by a weight of
// 0, so the data is not copied, and standardization does not see them. `journal` may be null.
FoldScores ScoreFold(Session& session, const Folds& folds, int fold,
                     const std::vector<Stage>& stages, Measure measure, int threads,
                     Journal* journal);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLDS_H_
