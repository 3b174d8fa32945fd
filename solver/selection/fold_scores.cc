#include "solver/selection/fold_scores.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "solver/base/interrupt.h"

namespace scnpg {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

// The weighted mean of the folds' scores at one lambda and its standard error, as in glmnet.
void Summarize(const std::vector<FoldScores>& folds, size_t index, CrossValidation& summary) {
  int count = 0;
  double weight = 0;
  double mean = 0;
  double scatter = 0;
  for (const FoldScores& fold : folds) {
    if (index >= fold.scores.size()) continue;
    ++count;
    weight += fold.weight;
    const double deviation = fold.scores[index] - mean;
    mean += fold.weight / weight * deviation;
    scatter += fold.weight * deviation * (fold.scores[index] - mean);
  }
  summary.scored_folds.push_back(count);
  summary.mean.push_back(count > 1 ? mean : kNan);
  summary.standard_error.push_back(count > 1 ? std::sqrt(scatter / weight / (count - 1)) : kNan);
}

}  // namespace

FoldScores SkippedFold(Termination interruption) {
  return {.scores = {}, .failure = "The job ended before it began.", .interruption = interruption};
}

void MergeFolds(const std::vector<FoldScores>& folds, const CrossValidationOptions& options,
                Result& path) {
  CrossValidation& summary = path.cross_validation.emplace();
  summary.fold_count = static_cast<int>(folds.size());
  for (int fold = 0; fold < summary.fold_count; ++fold) {
    const auto& [weight, scores, failure, interruption] = folds[fold];
    if (!failure.empty())
      summary.failures.push_back({fold + 1, static_cast<int>(scores.size()), failure});
  }
  for (size_t k = 0; k < path.solutions.size(); ++k) Summarize(folds, k, summary);

  // Means over different folds cannot be compared, so the choice ends where a fold does.
  const double sign = options.measure == Measure::kAuc ? -1 : 1;
  int best = 0;
  for (int k = 1;
       k < std::ssize(path.solutions) && summary.scored_folds[k] == summary.scored_folds[0]; ++k) {
    const bool converged = path.solutions[k].termination == Termination::kConverged;
    if (converged && sign * summary.mean[k] < sign * summary.mean[best]) best = k;
  }
  int simplest = 0;
  const double ceiling = sign * summary.mean[best] + summary.standard_error[best];
  while (simplest < best && sign * summary.mean[simplest] > ceiling) ++simplest;
  summary.lambda_min = path.solutions[best].lambda;
  summary.lambda_1se = path.solutions[simplest].lambda;
  path.selected = options.one_standard_error ? simplest : best;

  if (!IsInterruption(path.termination)) {
    path.termination = path.solutions[path.selected].termination;
  }
  if (summary.failures.empty()) return;
  const CrossValidation::FoldFailure& first =
      *std::ranges::min_element(summary.failures, {}, &CrossValidation::FoldFailure::lambda_index);
  if (!path.message.empty()) path.message += ' ';
  absl::StrAppendFormat(&path.message, "%d of %d folds lack scores; fold %d from lambda %d on: %s",
                        summary.failures.size(), summary.fold_count, first.fold,
                        first.lambda_index + 1, first.message);
  if (summary.scored_folds[0] < 2) path.termination = Termination::kStalled;
  for (const FoldScores& fold : folds) {
    path.termination = fold.interruption.value_or(path.termination);
  }
}

}  // namespace scnpg
