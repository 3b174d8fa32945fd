#include "scnpg/solver/solve.h"

#include "solver/custom/user_function.h"
#include "solver/loss/loss.h"
#include "solver/predict.h"
#include "solver/selection/parts.h"
#include "solver/selection/task_plan.h"

namespace scnpg {
namespace {

absl::StatusOr<Result> Run(const absl::Status& validity, const SolverTask& task,
                           const Monitor& monitor) {
  if (!validity.ok()) return validity;
  try {
    Result result = RunAllParts(task, monitor);
    if (task.problem.smooth == nullptr && task.problem.loss->traits().survival) {
      result.baselines =
          BaselineHazards(task.problem, result.solutions[result.selected].coefficients);
    }
    return result;
  } catch (const CallbackError& error) {
    return error.status();
  }
}

}  // namespace

int64_t EstimateBytes(const Matrix& features, const Options& options) {
  // The estimate is for a default path of least squares, which takes the most.
  return PlanTask({.features = features,
                   .least_squares = true,
                   .lambdas = 100,
                   .depth = 0,
                   .threads = options.threads})
      .bytes;
}

absl::StatusOr<Result> Solve(const Problem& problem, const Options& options,
                             const Monitor& monitor) {
  return Run(Validate(problem, options), {problem, options}, monitor);
}

absl::StatusOr<Result> SolvePath(const Problem& problem, const LambdaGrid& grid,
                                 const Options& options, const Monitor& monitor) {
  return Run(Validate(problem, grid, options), {problem, options, &grid}, monitor);
}

absl::StatusOr<Result> CrossValidate(const Problem& problem,
                                     const CrossValidationOptions& validation,
                                     const Options& options, const Monitor& monitor) {
  return Run(Validate(problem, validation, options), {problem, options, nullptr, &validation},
             monitor);
}

absl::StatusOr<Result> SelectByCriterion(const Problem& problem, Criterion criterion,
                                         const LambdaGrid& grid, const Options& options,
                                         const Monitor& monitor) {
  return Run(Validate(problem, criterion, grid, options),
             {.problem = problem, .options = options, .grid = &grid, .criterion = criterion},
             monitor);
}

absl::StatusOr<Result> SelectByStability(const Problem& problem, const StabilityOptions& stability,
                                         const Options& options, const Monitor& monitor) {
  return Run(Validate(problem, stability, options),
             {.problem = problem, .options = options, .stability = &stability}, monitor);
}

}  // namespace scnpg
