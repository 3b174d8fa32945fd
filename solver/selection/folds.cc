#include "solver/selection/folds.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_format.h"
#include "solver/base/random.h"
#include "solver/predict.h"

namespace scnpg {
namespace {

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
  if (session.interrupt().requested()) return SkippedFold(session.interrupt().reason());
  Fit fit(session, weights, threads, fold);
  for (const double lambda : lambdas) {
    const Solution solution = fit.SolveAt(lambda, Fit::Evidence::kNone);
    if (solution.termination != Termination::kConverged) {
      result.failure = solution.message;
      if (IsInterruption(solution.termination)) result.interruption = solution.termination;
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

}  // namespace scnpg
