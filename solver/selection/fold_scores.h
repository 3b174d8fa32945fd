#ifndef SCNPG_SOLVER_SELECTION_FOLD_SCORES_H_
#define SCNPG_SOLVER_SELECTION_FOLD_SCORES_H_

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "scnpg/solver/result.h"
#include "solver/base/interrupt.h"

namespace scnpg {

// The scores of one fold: how well the path that was fitted without its rows predicts them.
struct FoldScores {
  // The total weight of the held-out rows.
  double weight = 0;
  // For each lambda of the grid: the measure, and the deviance. Where the fit failed, they are NaN
  // or the list has ended. A deviance in either list lacks `deviance_constant`.
  std::vector<double> scores{};
  std::vector<double> deviances{};
  double deviance_constant = 0;

  // Only where the AUC is pooled: each held-out row's weight times its label, and the rows'
  // predictors, less the null model's intercept, at one lambda after another.
  std::vector<double> signed_weights{};
  std::vector<double> predictors{};

  // The first lambda at which the fit has no minimum. Under a nonconvex penalty the point that
  // showed it is scored from there on.
  std::optional<int> unbounded_from = std::nullopt;

  // These are filled only in a fold whose scores are reported. `row_weight` is the held-out rows'
  // weight, which differs from `weight` under the Cox deviance, where only events count. The lists
  // have, for each lambda, the loss's `ErrorMeasure`, its `RankMeasure` and the cells of a
  // confusion matrix.
  double row_weight = 0;
  std::vector<double> errors{};
  std::vector<double> rankings{};
  std::vector<double> confusions{};
  // If predictions are kept: at one lambda after another, the predictors of all of the fold's rows,
  // in the data's own units and with their offsets.
  std::vector<double> kept_predictors{};
  // The size of the support at each lambda.
  std::vector<int64_t> support_sizes{};

  // Why the first score is missing, and how that solve ended, unless the fold was interrupted.
  std::string failure{};
  Termination termination = Termination::kConverged;

  bool Scored(int index) const {
    return index < std::ssize(deviances) && !std::isnan(deviances[index]);
  }

  // The same fold with one lambda alone.
  FoldScores At(int index) const;
  // Gives the next lambda the scores of the last.
  void RepeatLast();

  void Fail(Termination end, const std::string& message) {
    if (failure.empty() || IsInterruption(end)) termination = end;
    if (failure.empty()) failure = message;
  }
};

// The scores of one fold as several tracks: one for each degree of relaxation that is tried, and a
// last one for the null model. A fold that could not begin has only one track.
using FoldTracks = std::vector<FoldScores>;

// The scores of a fold that never began, because the task was interrupted.
inline FoldScores SkippedFold(Termination interruption) {
  return {.failure = "The job ended before it began.", .termination = interruption};
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_FOLD_SCORES_H_
