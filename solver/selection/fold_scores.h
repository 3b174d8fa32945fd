#ifndef SCNPG_SOLVER_SELECTION_FOLD_SCORES_H_
#define SCNPG_SOLVER_SELECTION_FOLD_SCORES_H_

#include <optional>
#include <string>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/result.h"

namespace scnpg {

struct FoldScores {
  // The total weight of the held-out rows.
  double weight = 0;
  // For each lambda up to the first that failed.
  std::vector<double> scores;
  // Why there are fewer scores than lambdas.
  std::string failure;
  // Set if that is a cancellation or the time limit.
  std::optional<Termination> interruption = std::nullopt;
};

// Those of a fold whose turn never came.
FoldScores SkippedFold(Termination interruption);

// Adds the folds' verdict to the path that was fitted to all rows, and selects its answer.
void MergeFolds(const std::vector<FoldScores>& folds, const CrossValidationOptions& options,
                Result& path);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLD_SCORES_H_
