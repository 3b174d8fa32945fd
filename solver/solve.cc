#include "scnpg/solver/solve.h"

#include <algorithm>
#include <atomic>
#include <utility>
#include <vector>

#include "solver/base/thread_team.h"
#include "solver/method/auto/auto_method.h"
#include "solver/selection/choice.h"
#include "solver/selection/folds.h"
#include "solver/selection/parts.h"
#include "solver/selection/path.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {

int64_t EstimateBytes(const Matrix& features, const Options& options) {
  // A Gram matrix is not formed for many more columns than there are rows. It has a factor, room to
  // grow, and a partial sum on each thread.
  const int64_t formed =
      std::min({features.columns() + 1, 2 * features.rows() + 100, kLargestFormedHessian});
  const int64_t numbers =
      24 * (features.rows() + features.columns()) + (4 + options.threads) * formed * formed;
  return numbers * static_cast<int64_t>(sizeof(double));
}

absl::StatusOr<Result> Solve(const Problem& problem, const Options& options,
                             const Monitor& monitor) {
  if (absl::Status status = Validate(problem, options); !status.ok()) return status;
  Session session(problem, options, monitor);
  PathStepper fit(session, problem.weights, options.threads);
  if (options.restarts == 0) fit.EnableCheckpoints();
  return fit.Solve();
}

absl::StatusOr<Result> SolvePath(const Problem& problem, const LambdaGrid& grid,
                                 const Options& options, const Monitor& monitor) {
  if (absl::Status status = Validate(problem, grid, options); !status.ok()) return status;
  Session session(problem, options, monitor);
  PathStepper fit(session, problem.weights, options.threads);
  return fit.Finish(FollowPath(fit, Lambdas(grid, problem, fit.null_model().lambda_ref)));
}

absl::StatusOr<Result> CrossValidate(const Problem& problem,
                                     const CrossValidationOptions& validation,
                                     const Options& options, const Monitor& monitor) {
  if (absl::Status status = Validate(problem, validation, options); !status.ok()) return status;
  Session session(problem, options, monitor);
  const Folds folds = AssignFolds(problem, validation, options.seed);
  // Whole paths run side by side, which scales better than the steps within one.
  ThreadTeam team(std::min(options.threads, folds.count + 1));
  const int threads_each = ThreadsPerFold(options.threads, folds.count);
  PathStepper fit(session, problem.weights, threads_each);
  const std::vector<double> lambdas =
      Lambdas(validation.grid, problem, fit.null_model().lambda_ref);

  Result result;
  std::vector<FoldScores> scores(folds.count);
  std::atomic<int> next = 0;
  team.Run(team.size(), [&](int /*part*/) {
    for (int fold = next++; fold <= folds.count; fold = next++) {
      if (fold == 0) {
        result = FollowPath(fit, lambdas);
      } else {
        scores[fold - 1] =
            ScoreFold(session, folds, fold, lambdas, validation.measure, threads_each);
      }
    }
  });
  MergeFolds(problem, validation, scores, result);
  return fit.Finish(std::move(result));
}

}  // namespace scnpg
