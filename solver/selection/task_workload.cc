#include "solver/selection/task_workload.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "solver/loss/loss.h"
#include "solver/predict.h"
#include "solver/selection/candidate_journal.h"
#include "solver/selection/fold_path.h"
#include "solver/selection/folds.h"
#include "solver/selection/grid.h"
#include "solver/selection/path.h"
#include "solver/selection/presets.h"
#include "solver/selection/schedule.h"
#include "solver/selection/stability.h"
#include "solver/selection/units.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {
namespace {

// A candidate has its own copy of the problem's lists for the rows and for the features.
constexpr int64_t kBytesPerCopiedLine = 48;

// The matrix that sets the task's size. A user's own h has none.
const Matrix& FeaturesOf(const Problem& problem) {
  const auto* const form = dynamic_cast<const Quadratic*>(problem.smooth.get());
  return form != nullptr ? form->matrix() : problem.features;
}

// What a cross-validation holds until its merge: the scores of all folds, and the coefficients of
// the candidates.
int64_t HeldBytes(const Problem& problem, const CrossValidationOptions& options, const Folds& folds,
                  int64_t lambdas) {
  constexpr int64_t kScoresPerLambda = 5;
  const int64_t candidates = std::max<int64_t>(std::ssize(options.candidates), 1);
  const int64_t rows = problem.features.rows();
  const int64_t outputs = CountOutputs(problem);
  const int64_t assignments = int64_t{options.repeats} * (1 + options.outer_folds);
  int64_t numbers =
      assignments * folds.count * (kScoresPerLambda + KeptConfusionCells(problem, folds.count));
  if (PoolsAuc(problem, folds, options.measure)) numbers += assignments * rows;
  if (options.keep_predictions) numbers += rows * outputs;
  const int64_t scores = candidates * lambdas * numbers * int64_t{sizeof(double)};
  if (candidates == 1) return scores;
  const int64_t coefficients = kWaitingBytesPerCoefficient * outputs * problem.features.columns();
  return scores + 2 * candidates * lambdas * int64_t{sizeof(Solution)} +
         std::min(kMostWaitingBytes, candidates * lambdas * coefficients) +
         candidates * kBytesPerCopiedLine * (outputs * rows + problem.features.columns());
}

// The number of rows that one fold copies: its own rows to score and to predict them, and all rows
// that its fit leaves out.
int64_t CopiedRows(const CrossValidationOptions& options, const Folds& folds) {
  if (folds.is_split)
    return 2 * (std::ssize(folds.of_row) - std::ranges::count(folds.of_row, Folds::kTraining));
  const int64_t own = folds.LargestSize();
  const int64_t outer =
      options.outer_folds > 0 ? std::ssize(folds.of_row) / options.outer_folds : 0;
  return own + (options.keep_predictions ? own : 0) + (outer > 0 ? outer + own : 0);
}

}  // namespace

TaskPlan PlanFor(const SolverTask& task, const Problem& problem, int fits, int threads) {
  const Options options = ApplyPreset(problem, task.options);
  const PenaltyTraits penalty = problem.penalty->traits();
  TaskWorkload work{.features = FeaturesOf(problem), .fits = fits, .threads = threads};
  work.working_sets =
      options.method == Method::kAuto && problem.smooth == nullptr && !penalty.custom;
  work.searches = options.search && options.method == Method::kAuto && !penalty.convex;
  work.outputs = CountOutputs(problem);
  work.coupled = problem.smooth == nullptr &&
                 (problem.loss->traits().output_per_class || problem.loss->traits().survival);
  work.grouped = !GroupLabels(problem).empty();
  // A tolerance of 0 asks for the full accuracy of the data, which normal equations cannot give.
  work.least_squares = work.working_sets && problem.loss->traits().quadratic && work.outputs == 1 &&
                       !options.start && options.restarts == 0 && options.stop.tolerance != 0;
  // The path of a half ends long before most features have entered.
  if (task.stability != nullptr) work.least_squares = false;
  work.refits = problem.relax > 0;
  if (const LambdaGrid* const grid = task.any_grid()) {
    const std::vector<double> lambdas = Lambdas(*grid, problem, /*lambda_ref=*/1);
    work.lambdas = static_cast<int>(lambdas.size());
    work.depth = lambdas.front() > 0 ? lambdas.back() / lambdas.front() : 0;
  }
  // This counts the result's solutions without their coefficients. The folds' scores are added
  // below.
  int64_t score_bytes = work.lambdas * int64_t{sizeof(Solution)};
  if (task.validation != nullptr) {
    const Folds folds = task.validation->splits.empty()
                            ? AssignFolds(problem, *task.validation, options.seed)
                            : NarrowestSplit(problem, *task.validation);
    work.folds = folds.count;
    work.held_out_rows = CopiedRows(*task.validation, folds);
    work.copies_rows = task.validation->keep_predictions;
    for (const Candidate& candidate : task.validation->candidates)
      work.refits = work.refits || candidate.relax > 0;
    score_bytes += HeldBytes(problem, *task.validation, folds, work.lambdas) +
                   std::ssize(task.validation->splits) * int64_t{sizeof(double)};
  }
  if (task.stability != nullptr) {
    score_bytes += 2 * int64_t{task.stability->pairs} * CountPicks(problem, *task.stability) *
                   int64_t{sizeof(int64_t)};
  }
  work.memory_bytes = task.memory_bytes - score_bytes;
  TaskPlan plan = PlanTask(work);
  plan.bytes += score_bytes;
  return plan;
}

int64_t BytesFor(const SolverTask& task, int fits, int threads) {
  if (task.validation == nullptr || task.validation->candidates.empty())
    return PlanFor(task, task.problem, fits, threads).bytes;
  const std::vector<Candidate>& candidates = task.validation->candidates;
  int64_t most = 0;
  for (const Family& family : FamiliesOf(candidates)) {
    const Problem problem = WithCandidate(task.problem, candidates[family.members[0]]);
    most = std::max(most, PlanFor(task, problem, fits, threads).bytes);
  }
  return most;
}

}  // namespace scnpg
