// The library's entry points. Each blocks until it is done, and any number may run at once.
//
// An error means that the input is wrong, and names the field, its value and the rule, or the
// function from custom.h that failed. Whatever else happens is told by `Result::termination`,
// beside the best point that was reached.

#ifndef SCNPG_SOLVER_SOLVE_H_
#define SCNPG_SOLVER_SOLVE_H_

#include <cstdint>
#include <functional>
#include <stop_token>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

// Lets the caller watch a call and cancel it.
struct Monitor {
  // Called in order and never concurrently, though not always on the caller's thread.
  std::function<void(const Iteration&)> on_iteration;
  // Polled between steps. A request ends the call with Termination::kCancelled.
  std::stop_token stop;
  // A `Solve` without restarts calls this with its current point about every `checkpoint_seconds`.
  // A later solve can go on from there with a `PointStart`.
  std::function<void(const Coefficients&)> on_checkpoint{};
  double checkpoint_seconds = 60;
};

// Solves the problem at its own lambda.
absl::StatusOr<Result> Solve(const Problem& problem, const Options& options = {},
                             const Monitor& monitor = {});

// Solves at each lambda of `grid`, largest first, each from the solution before. The problem's own
// lambda is ignored.
absl::StatusOr<Result> SolvePath(const Problem& problem, const LambdaGrid& grid = {},
                                 const Options& options = {}, const Monitor& monitor = {});

// Fits one path to all rows, and for each fold one path to the other rows, which it scores on that
// fold.
absl::StatusOr<Result> CrossValidate(const Problem& problem,
                                     const CrossValidationOptions& validation = {},
                                     const Options& options = {}, const Monitor& monitor = {});

// Fits a path, and selects the solution with the lowest criterion. A solution whose support is
// above half the number of rows is never selected.
absl::StatusOr<Result> SelectByCriterion(const Problem& problem, Criterion criterion,
                                         const LambdaGrid& grid = {}, const Options& options = {},
                                         const Monitor& monitor = {});

// Stability selection: follows a path on each of many halves of the rows until some features have
// entered, and counts how often each is among them. The only solution is the null model.
absl::StatusOr<Result> SelectByStability(const Problem& problem,
                                         const StabilityOptions& stability = {},
                                         const Options& options = {}, const Monitor& monitor = {});

// Estimates the peak memory of a solve, apart from the matrix. A cross-validation takes that much
// for each of its threads, and once more.
int64_t EstimateBytes(const Matrix& features, const Options& options);

// Return the errors that the functions above would return, without a pass over the matrix.
absl::Status Validate(const Problem& problem, const Options& options);
absl::Status Validate(const Problem& problem, const LambdaGrid& grid, const Options& options);
absl::Status Validate(const Problem& problem, const CrossValidationOptions& validation,
                      const Options& options);
absl::Status Validate(const Problem& problem, Criterion criterion, const LambdaGrid& grid,
                      const Options& options);
absl::Status Validate(const Problem& problem, const StabilityOptions& stability,
                      const Options& options);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SOLVE_H_
