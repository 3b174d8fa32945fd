// Which rows each path of a task leaves out.

#ifndef SCNPG_SOLVER_SELECTION_FOLDS_H_
#define SCNPG_SOLVER_SELECTION_FOLDS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"

namespace scnpg {

inline bool HasWeight(const Problem& problem, int64_t row) {
  return problem.weights.empty() || problem.weights[row] > 0;
}

struct Folds {
  // The fold of a row that is never held out.
  static constexpr int kTraining = -1;

  int count = 0;
  // Each row's fold, counted from 1, or 0 for a row that takes no part.
  std::vector<int> of_row;
  // Whether this is one of the caller's explicit splits. Then only that split's fold has any rows.
  bool is_split = false;

  int64_t LargestSize() const;
};

// The folds of one repeat, which is counted from 0. They divide all rows, or with an `outer_fold`
// all rows outside that fold.
Folds AssignFolds(const Problem& problem, const CrossValidationOptions& options, uint64_t seed,
                  int repeat = 0, int outer_fold = 0);
// The number of folds on all rows, followed by the number without each outer fold.
std::vector<int> CountFolds(const Problem& problem, const CrossValidationOptions& options);
Folds AssignOuterFolds(const Problem& problem, const CrossValidationOptions& options,
                       uint64_t seed);

// One of the options' splits, counted from 1.
Folds SplitOf(const Problem& problem, const CrossValidationOptions& options, int split);
// The split that trains on the fewest rows.
Folds NarrowestSplit(const Problem& problem, const CrossValidationOptions& options);

// Divides the rows that have weight into two equal folds. If their number is odd, one row takes no
// part.
Folds AssignHalves(const Problem& problem, uint64_t seed, int pair);

// The rows' weights, with 0 for those of one fold and those that take no part.
std::vector<double> WeightsWithout(const Problem& problem, const Folds& folds, int fold);
// Why rows with these weights cannot be fitted, or "".
std::string ObstacleOf(const Problem& problem, const std::vector<double>& weights);

// Whether the AUC is computed from all folds' predictions together, because some fold is too small
// to have a useful one of its own. With many rows this is done only if the AUC is the measure.
bool PoolsAuc(const Problem& problem, const Folds& folds, Measure measure);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLDS_H_
