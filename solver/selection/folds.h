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
  // From 1, or 0 for a row that takes no part.
  std::vector<int> of_row;
  // Whether this is one of the caller's splits. It then has the rows of only its own fold.
  bool is_split = false;

  int64_t LargestSize() const;
};

// Those of one repeat, counted from 0, among all rows or all but those of an outer fold.
Folds AssignFolds(const Problem& problem, const CrossValidationOptions& options, uint64_t seed,
                  int repeat = 0, int outer_fold = 0);
// How many those are without each outer fold, after the number among all rows.
std::vector<int> CountFolds(const Problem& problem, const CrossValidationOptions& options);
Folds AssignOuterFolds(const Problem& problem, const CrossValidationOptions& options,
                       uint64_t seed);

// One of the options' splits, counted from 1.
Folds SplitOf(const Problem& problem, const CrossValidationOptions& options, int split);
// The one that trains on the fewest rows.
Folds NarrowestSplit(const Problem& problem, const CrossValidationOptions& options);

// Two folds with equally many rows that have weight, so of an odd number one takes no part.
Folds AssignHalves(const Problem& problem, uint64_t seed, int pair);

// The rows' weights, with 0 for those of one fold and those that take no part.
std::vector<double> WeightsWithout(const Problem& problem, const Folds& folds, int fold);
// Why rows with these weights cannot be fitted, or "".
std::string ObstacleOf(const Problem& problem, const std::vector<double>& weights);

// Whether the loss has an AUC, and some fold is too small to have a useful one of its own. Of many
// rows it is pooled only if it is the measure.
bool PoolsAuc(const Problem& problem, const Folds& folds, Measure measure);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLDS_H_
