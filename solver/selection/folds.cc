#include "solver/selection/folds.h"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <numeric>
#include <ranges>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "solver/base/random.h"
#include "solver/predict.h"
#include "solver/selection/fold_accuracy.h"
#include "solver/selection/path.h"

namespace scnpg {
namespace {

// With fewer, the AUC of one fold takes few values, and is 1 over much of the grid.
constexpr int64_t kLeastRowsPerClassForAuc = 10;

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

// Takes the fold's rows out of `weights`, and returns those that had any.
Subspace HoldOut(const Folds& folds, int fold, std::vector<double>& weights) {
  Subspace rows = Where(std::ssize(weights),
                        [&](Index i) { return folds.of_row[i] == fold && weights[i] > 0; });
  for (const Index i : rows) weights[i] = 0;
  return rows;
}

// Whether the problem has events, and each fold some that have weight.
bool EachHasEvents(const Problem& problem, const Folds& folds) {
  std::vector<bool> has(folds.count);
  for (size_t i = 0; i < problem.events.size(); ++i) {
    if (problem.events[i] > 0 && (problem.weights.empty() || problem.weights[i] > 0))
      has[folds.of_row[i] - 1] = true;
  }
  return std::ranges::count(has, false) == 0;
}

// That of the stepper's last solution. The sample's matrix is empty unless the plan has normal
// equations.
Vector PredictorOn(const Problem& problem, const RowSample& sample, const PathStepper& stepper,
                   const Solution& solution) {
  if (const Vector* const all = stepper.predictor()) {
    const Index rows = problem.features.rows();
    return all->reshaped(rows, all->size() / rows)(sample.rows, Eigen::all).reshaped();
  }
  Vector predictor = AsVector(LinearPredictor(sample.matrix, solution.coefficients));
  if (!problem.offsets.empty()) predictor += AsVector(problem.offsets)(sample.rows);
  return predictor;
}

// Those of the next lambda, which are NaN if the predictor is empty.
void AddScores(const Loss& loss, Measure measure, HeldOut& held, Vector predictor,
               double null_intercept, FoldScores& fold) {
  double deviance = kNan;
  double score = kNan;
  if (predictor.size() == 0) {
    predictor.setConstant(std::ssize(fold.signed_weights), kNan);
  } else {
    const HeldOut::Deviance split = held.DevianceAt(loss, predictor);
    // With a dispersion, the constant is another at each lambda.
    fold.deviance_constant = loss.dispersion() ? 0 : split.constant;
    deviance = split.variable + (split.constant - fold.deviance_constant);
    score = measure == Measure::kDeviance ? deviance : held.ScoreAt(loss, predictor);
  }
  fold.deviances.push_back(deviance);
  fold.scores.push_back(score);
  if (fold.signed_weights.empty()) return;
  // A fold that holds more positive rows is trained on fewer, and so ranks all of its rows lower.
  // Pooled as they are, the predictions of a model without features would do worse than chance.
  for (const double value : predictor) fold.predictors.push_back(value - null_intercept);
}

// Notes how the solve at the fold's next lambda ended, and returns whether it can be scored.
bool NoteEnding(const Problem& problem, const Solution& solution, FoldScores& fold) {
  if (solution.termination == Termination::kConverged) return true;
  if (solution.termination == Termination::kUnbounded) {
    fold.unbounded_from = std::ssize(fold.scores);
    if (!problem.penalty->traits().convex) return true;
  }
  const bool cancelled = solution.termination == Termination::kCancelled;
  fold.Fail(solution.termination, cancelled ? "It was cancelled." : solution.message);
  return false;
}

// Why the rows that keep their `weights` cannot be fitted and scored, or "".
std::string ObstacleOf(const Problem& problem, const Subspace& held,
                       const std::vector<double>& weights) {
  if (held.empty() || std::ranges::max(weights) == 0) {
    return "The rows that have weight are all inside it, or all outside it.";
  }
  const absl::Status status = problem.loss->Check({problem, weights, CountOutputs(problem)});
  return status.ok() ? "" : absl::StrFormat("Without its rows, %s.", status.message());
}

}  // namespace

Folds AssignFolds(const Problem& problem, const CrossValidationOptions& options, uint64_t seed) {
  if (!options.fold_ids.empty()) return GivenFolds(options.fold_ids);
  std::vector<int64_t> order(problem.features.rows());
  std::iota(order.begin(), order.end(), 0);
  Random(seed, Random::Use::kFolds).Shuffle(order);
  // Rows are dealt out in turn, so each group that stands together here is spread evenly.
  const std::vector<double>& kinds =
      problem.loss->traits().classifies ? problem.response : problem.events;
  if (!kinds.empty())
    std::ranges::stable_sort(order, std::greater(), [&](int64_t i) { return kinds[i]; });
  if (!problem.weights.empty()) {
    std::ranges::stable_partition(order, [&](int64_t i) { return problem.weights[i] > 0; });
  }
  Folds folds{options.fold_count, std::vector<int>(order.size())};
  for (int64_t k = 0; k < std::ssize(order); ++k) {
    folds.of_row[order[k]] = 1 + static_cast<int>(k % folds.count);
  }
  return folds;
}

int64_t Folds::LargestSize() const {
  std::vector<int64_t> sizes(count + 1);
  for (const int fold : of_row) ++sizes[fold];
  return std::ranges::max(sizes);
}

bool PoolsAuc(const Problem& problem, const Folds& folds, Measure measure) {
  if (measure != Measure::kAuc) return false;
  std::vector<std::array<int64_t, 2>> class_sizes(folds.count);
  for (size_t i = 0; i < problem.response.size(); ++i) {
    if (!problem.weights.empty() && problem.weights[i] == 0) continue;
    ++class_sizes[folds.of_row[i] - 1][problem.response[i] > 0 ? 1 : 0];
  }
  return std::ranges::any_of(class_sizes, [](const std::array<int64_t, 2>& sizes) {
    return std::ranges::min(sizes) < kLeastRowsPerClassForAuc;
  });
}

FoldScores ScoreFold(Session& session, const Folds& folds, int fold,
                     const std::vector<Stage>& stages, Measure measure, int threads,
                     Journal* journal) {
  Bookmark earlier = journal != nullptr ? journal->Resume(fold) : Bookmark();
  FoldScores result = std::move(earlier.scores);
  if (earlier.complete) return result;
  // Before any pass over the rows, since there can be as many folds as rows.
  if (session.interrupt().requested() && result.scores.empty()) {
    return SkippedFold(session.interrupt().reason());
  }

  const Problem& problem = session.problem();
  std::vector<double> weights = problem.weights;
  weights.resize(problem.features.rows(), 1);
  const Subspace rows = HoldOut(folds, fold, weights);
  HeldOut held(problem, rows, weights, measure, EachHasEvents(problem, folds));
  result.weight = held.weight();
  if (const std::string obstacle = ObstacleOf(problem, rows, weights); !obstacle.empty()) {
    result.Fail(Termination::kStalled, obstacle);
    return result;
  }
  if (held.weight() == 0) {
    result.Fail(Termination::kStalled, "None of its events has a row in it that outlives it.");
    return result;
  }
  if (result.signed_weights.empty() && PoolsAuc(problem, folds, measure))
    result.signed_weights = held.SignedWeights();
  const RowSample sample = session.plan().normal_equations ? CopyRows(problem.features, rows)
                                                           : RowSample{held.scored_rows(), {}};

  PathStepper stepper(session, weights, threads, fold, sample);
  stepper.Restore(earlier.stepper);
  const auto predict = [&](const Solution& solution) {
    return PredictorOn(problem, sample, stepper, solution);
  };
  FoldAccuracy accuracy(session, measure, folds.count, held, earlier.accuracy);
  const double null_intercept =
      problem.intercept && measure == Measure::kAuc ? stepper.null_model().point.x.tail<1>()[0] : 0;
  for (const Stage& stage : stages | std::views::drop(result.scores.size())) {
    // A penalty that has gone flat stays so at a smaller lambda, and the fit stays where it is.
    const Solution solution =
        result.unbounded_from ? Solution() : accuracy.Step(stepper, stage, predict);
    const bool scored = NoteEnding(problem, solution, result);
    if (!scored && !PathGoesOn(solution.termination)) break;
    AddScores(stepper.loss(), measure, held, scored ? predict(solution) : Vector(), null_intercept,
              result);
    if (journal != nullptr && journal->WantsBookmark(fold)) {
      journal->Keep(fold, {stepper.Save(), false, result, accuracy.state()});
    }
  }
  result.scores.resize(stages.size(), kNan);
  if (journal != nullptr && !IsInterruption(result.termination)) {
    journal->Keep(fold, {.complete = true, .scores = result});
  }
  return result;
}

}  // namespace scnpg
