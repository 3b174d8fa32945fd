#include "scnpg/solver/solve.h"

#include <algorithm>

#include "solver/custom/user_function.h"
#include "solver/method/auto/local_hessian.h"
#include "solver/selection/parts.h"

namespace scnpg {
namespace {

absl::StatusOr<Result> Run(const absl::Status& validity, const SolverTask& task,
                           const Monitor& monitor) {
  if (!validity.ok()) return validity;
  try {
    return RunAllParts(task, monitor);
  } catch (const CallbackError& error) {
    return error.status();
  }
}

}  // namespace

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

}  // namespace scnpg
