#include "solver/selection/task_workload.h"

#include <cstdint>
#include <vector>

#include "solver/loss/loss.h"
#include "solver/predict.h"
#include "solver/selection/folds.h"
#include "solver/selection/formulation.h"
#include "solver/selection/grid.h"
#include "solver/selection/path.h"
#include "solver/selection/presets.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {
namespace {

// The matrix that sets the task's size. A user's own h has none.
const Matrix& FeaturesOf(const Problem& problem) {
  const auto* const form = dynamic_cast<const Quadratic*>(problem.smooth.get());
  return form != nullptr ? form->matrix() : problem.features;
}

}  // namespace

TaskPlan PlanFor(const SolverTask& task, int fits, int threads) {
  const Problem& problem = task.problem;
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
  // At a tolerance of 0 the rounding errors of the data themselves are asked for.
  work.least_squares = work.working_sets && problem.loss->traits().quadratic && work.outputs == 1 &&
                       !options.start && options.restarts == 0 && options.stop.tolerance != 0;
  if (const LambdaGrid* const grid = task.any_grid()) {
    const std::vector<double> lambdas = Lambdas(*grid, problem, /*lambda_ref=*/1);
    work.lambdas = static_cast<int>(lambdas.size());
    work.depth = lambdas.front() > 0 ? lambdas.back() / lambdas.front() : 0;
  }
  // A result's solutions without their coefficients, and below the folds' scores.
  int64_t score_bytes = work.lambdas * int64_t{sizeof(Solution)};
  if (task.validation != nullptr) {
    const Folds folds = AssignFolds(problem, *task.validation, options.seed);
    work.folds = folds.count;
    work.held_out_rows = folds.LargestSize();
    const int64_t pooled =
        PoolsAuc(problem, folds, task.validation->measure) ? problem.features.rows() : 0;
    score_bytes += work.lambdas * (2 * int64_t{folds.count} + pooled) * int64_t{sizeof(double)};
  }
  work.memory_bytes = task.memory_bytes - score_bytes;
  TaskPlan plan = PlanTask(work);
  plan.bytes += score_bytes;
  return plan;
}

}  // namespace scnpg
