#include "solver/selection/parts.h"

#include <algorithm>
#include <cmath>

#include "solver/selection/folds.h"
#include "solver/selection/path.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {

int CountFolds(const Problem& problem, const CrossValidationOptions& validation) {
  return AssignFolds(problem, validation, /*seed=*/0).count;
}

int ThreadsPerFold(int threads, int folds) { return threads / std::min(threads, folds + 1); }

int64_t FoldScoreBytes(const Problem& problem, const CrossValidationOptions& validation,
                       uint64_t seed) {
  if (validation.measure != Measure::kAuc) return 0;
  if (!PoolsAuc(problem, AssignFolds(problem, validation, seed), validation.measure)) return 0;
  const int64_t lambdas = std::ssize(Lambdas(validation.grid, problem, /*lambda_ref=*/1));
  return lambdas * problem.features.rows() * static_cast<int64_t>(sizeof(double));
}

FoldScores SolveFold(const Problem& problem, const CrossValidationOptions& validation, int fold,
                     const Options& options, const Monitor& monitor) {
  Session session(problem, options, monitor);
  // The grid is that of all rows.
  const double lambda_ref =
      PathStepper(session, problem.weights, options.threads).null_model().lambda_ref;
  return ScoreFold(session, AssignFolds(problem, validation, options.seed), fold,
                   Lambdas(validation.grid, problem, lambda_ref), validation.measure,
                   options.threads);
}

int CountRestarts(const Problem& problem, const Options& options) {
  const bool unpenalized = problem.lambda.value_or(problem.lambda_ratio) == 0;
  return problem.penalty->traits().convex || unpenalized ? 0 : options.restarts;
}

Result SolveFromStart(const Problem& problem, int restart, Options options,
                      const Monitor& monitor) {
  options.restarts = 0;
  Session session(problem, options, monitor);
  PathStepper fit(session, problem.weights, options.threads);
  fit.TryOnly(restart);
  return fit.Solve();
}

// A converged point beats one that is not, and rounding error beats nothing.
bool Improves(const Ending& later, const Ending& best) {
  const bool converged = later.termination == Termination::kConverged;
  if (converged != (best.termination == Termination::kConverged)) return converged;
  return later.objective < best.objective - 1e-13 * std::abs(best.objective);
}

}  // namespace scnpg
