// One fold of a cross-validation. Folds do not depend on each other, and `ScoreFold` needs nothing
// but the problem, the folds and the stages, so it can run anywhere.

#ifndef SCNPG_SOLVER_SELECTION_FOLD_PATH_H_
#define SCNPG_SOLVER_SELECTION_FOLD_PATH_H_

#include <vector>

#include "solver/selection/fold_scores.h"
#include "solver/selection/folds.h"
#include "solver/selection/journal.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {

struct FoldTask {
  const Folds& folds;
  int fold;
  const std::vector<Stage>& stages;
  Measure measure;
  // The degrees of relaxation, each of which gets its own list of scores (see `FoldTracks`).
  std::vector<double> relaxes;
  // Whether its scores are reported, and do not only serve a choice.
  bool reported;
  bool keeps_predictions;
  PathLabel label;
  int threads;
  // The journal may be null. `key` is the fold's part in it.
  Journal* journal;
  int key;
};

// How many cells of a confusion matrix a reported fold keeps at each lambda. It is 0 if there are
// too many folds.
int KeptConfusionCells(const Problem& problem, int folds);

// Fits the path without one fold's rows, from where `earlier` left it, and scores it on those rows.
// They are left out by a weight of 0, so the data is not copied, and standardization does not see
// them.
FoldTracks ScoreFold(Session& session, const FoldTask& task, Bookmark earlier);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLD_PATH_H_
