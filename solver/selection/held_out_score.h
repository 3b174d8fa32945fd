#ifndef SCNPG_SOLVER_SELECTION_HELD_OUT_SCORE_H_
#define SCNPG_SOLVER_SELECTION_HELD_OUT_SCORE_H_

#include <optional>
#include <span>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "solver/selection/fold_scores.h"

namespace scnpg {

// Combines the scores of folds that have one lambda each, and those of their null models. Returns
// nothing if fewer than two folds have a score.
std::optional<HeldOutScore> ScoreTogether(const Problem& problem, Measure measure,
                                          std::span<const FoldScores> folds,
                                          std::span<const FoldScores> null_models, int repeats);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_HELD_OUT_SCORE_H_
