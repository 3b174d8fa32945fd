// The parts of a cross-validation and of a solve with restarts, one at a time. They need nothing of
// each other, so each can run in another process, and gives there what it would within the whole.
// Their arguments must pass `Validate`.

#ifndef SCNPG_SOLVER_SELECTION_PARTS_H_
#define SCNPG_SOLVER_SELECTION_PARTS_H_

#include "scnpg/solver/solve.h"
#include "solver/selection/fold_scores.h"

namespace scnpg {

int CountFolds(const Problem& problem, const CrossValidationOptions& validation);

// What each fold gets of a cross-validation's threads, as does the `SolvePath` on all rows.
int ThreadsPerFold(int threads, int folds);

// The memory that the scores of all folds take, beyond a few numbers for each fold and lambda.
int64_t FoldScoreBytes(const Problem& problem, const CrossValidationOptions& validation,
                       uint64_t seed);

// `fold` counts from 1. `MergeFolds` takes the scores of all.
FoldScores SolveFold(const Problem& problem, const CrossValidationOptions& validation, int fold,
                     const Options& options, const Monitor& monitor);

// How many of the restarts in `options` can make a difference.
int CountRestarts(const Problem& problem, const Options& options);

// From one start alone: the first for 0, else that restart.
Result SolveFromStart(const Problem& problem, int restart, Options options, const Monitor& monitor);

// Where a start led.
struct Ending {
  Termination termination;
  double objective;
};
// Whether a later start replaces the best so far.
bool Improves(const Ending& later, const Ending& best);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PARTS_H_
