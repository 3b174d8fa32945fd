#include "solver/selection/folds.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "absl/strings/str_format.h"
#include "solver/base/random.h"
#include "solver/predict.h"

namespace scnpg {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

Folds GivenFolds(const std::vector<double>& ids) {
  std::vector<double> distinct = ids;
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  Folds folds{static_cast<int>(distinct.size()), {}};
  for (const double id : ids) {
    folds.of_row.push_back(
        1 + static_cast<int>(std::ranges::lower_bound(distinct, id) - distinct.begin()));
  }
  return folds;
}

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

Folds AssignFolds(const Problem& problem, const CrossValidationOptions& options, uint64_t seed) {
  if (!options.fold_ids.empty()) return GivenFolds(options.fold_ids);
  std::vector<int64_t> order(problem.response.size());
  std::iota(order.begin(), order.end(), 0);
  Random(seed, Random::Use::kFolds).Shuffle(order);
  // Rows are dealt out in turn, so each group that stands together here is spread evenly.
  if (problem.loss->traits().classifies) {
    std::ranges::stable_partition(order, [&](int64_t i) { return problem.response[i] > 0; });
  }
  if (!problem.weights.empty()) {
    std::ranges::stable_partition(order, [&](int64_t i) { return problem.weights[i] > 0; });
  }
  Folds folds{options.fold_count, std::vector<int>(order.size())};
  for (int64_t k = 0; k < std::ssize(order); ++k) {
    folds.of_row[order[k]] = 1 + static_cast<int>(k % folds.count);
  }
  return folds;
}

FoldScores ScoreFold(Session& session, const Folds& folds, int fold,
                     const std::vector<double>& lambdas, Measure measure, int threads) {
  const Problem& problem = session.problem();
  std::vector<double> weights = problem.weights;
  weights.resize(problem.response.size(), 1);
  Subspace held_out;
  std::vector<double> held_response;
  std::vector<double> held_weights;
  for (Index i = 0; i < std::ssize(weights); ++i) {
    if (folds.of_row[i] != fold || weights[i] == 0) continue;
    held_out.push_back(i);
    held_response.push_back(problem.response[i]);
    held_weights.push_back(std::exchange(weights[i], 0));
  }

  FoldScores result{std::reduce(held_weights.begin(), held_weights.end()), {}, ""};
  if (held_out.empty() || std::ranges::max(weights) == 0) {
    result.failure = "The rows that have weight are all inside it, or all outside it.";
    return result;
  }
  if (const absl::Status status = problem.loss->CheckResponse(problem.response, weights);
      !status.ok()) {
    result.failure = absl::StrFormat("Without its rows, %s.", status.message());
    return result;
  }
  if (session.interrupt().requested()) {
    result.failure = "The job ended before it began.";
    return result;
  }
  Fit fit(session, weights, threads, fold);
  for (const double lambda : lambdas) {
    const Solution solution = fit.SolveAt(lambda, Fit::Evidence::kNone);
    if (solution.termination != Termination::kConverged) {
      result.failure = solution.message;
      break;
    }
    const Vector predictor = Gather(fit.point().predictor, held_out);
    const double score = Score(*problem.loss, measure, {predictor.data(), held_out.size()},
                               held_response, held_weights);
    if (std::isnan(score)) {
      result.failure =
          "Its rows have no score, as the AUC has none for one class. Use fewer folds.";
      break;
    }
    result.scores.push_back(score);
  }
  return result;
}

void MergeFolds(const std::vector<FoldScores>& folds, const CrossValidationOptions& options,
                Result& path) {
  CrossValidation& summary = path.cross_validation.emplace();
  summary.fold_count = static_cast<int>(folds.size());
  for (int fold = 0; fold < summary.fold_count; ++fold) {
    const auto& [weight, scores, failure] = folds[fold];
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

  if (path.termination != Termination::kCancelled && path.termination != Termination::kTimeLimit) {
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
}

}  // namespace scnpg
