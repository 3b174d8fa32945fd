#ifndef SCNPG_SOLVER_SELECTION_CURVE_H_
#define SCNPG_SOLVER_SELECTION_CURVE_H_

#include <span>
#include <vector>

#include "scnpg/solver/options.h"
#include "solver/selection/fold_scores.h"

namespace scnpg {

// The cross-validation curve: the folds' scores averaged at each lambda, which is named by its
// index in the grid.
//
// Some folds are harder than others, so means over different folds cannot be compared. Two lambdas
// are compared on the folds that have a score at both.
class Curve {
 public:
  // Both are NaN for fewer than two folds, except that a sole split has a mean.
  struct Estimate {
    double mean;
    double standard_error;
  };

  // `folds` holds those of each repeat in turn, and must outlive it.
  Curve(std::span<const FoldScores> folds, Measure measure, int lambdas, int repeats);

  // The measure over the folds that have a score.
  const Estimate& at(int index) const { return estimates_[index]; }
  int scored_folds(int index) const { return static_cast<int>(Shared(index, index).size()); }
  // One fold's own measure, or NaN.
  double ScoreOf(const FoldScores& fold, int index) const;
  // Whether every fold that holds any weight has a score.
  bool IsComplete(int index) const;

  // By how much the measure is worse at `index` than at `other`.
  double Excess(int index, int other) const;
  // The same if the folds that lack a score at `index` had predicted perfectly there.
  double LeastExcess(int index, int other) const;
  // By how much the deviance is higher at `index` than at `other`, fold by fold.
  Estimate DevianceExcess(int index, int other) const;

 private:
  using Folds = std::vector<const FoldScores*>;

  Folds Shared(int index, int other) const;
  template <typename Value>
  Estimate Average(const Folds& folds, Value value) const;
  template <typename Estimator>
  Estimate OverRepeats(const Folds& folds, Estimator estimator) const;
  Estimate Measured(int index, const Folds& folds) const;
  // The measure in a form for comparisons: lower is better, and a constant is left out.
  double Cost(int index, const Folds& folds) const;

  std::span<const FoldScores> folds_;
  Measure measure_;
  int repeats_;
  bool pooled_;
  std::vector<Estimate> estimates_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_CURVE_H_
