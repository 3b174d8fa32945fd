// Translates a task into the solver's problem and options, and checks them.

#ifndef SCNPG_SERVER_TASK_PLAN_H_
#define SCNPG_SERVER_TASK_PLAN_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/solve.h"
#include "server/base/limits.h"
#include "server/ingest/notes.h"
#include "server/task/labels.h"
#include "server/task/scorer.h"
#include "server/task/task.h"
#include "server/task/truth.h"
#include "server/task/tuning.h"
#include "solver/selection/parts.h"

namespace scnpg::server {

// How many bytes of a path's solutions may wait in memory while the disk is full.
inline constexpr int64_t kMostUnsavedBytes = 16 * kMiB;

// A task in the solver's terms. It has its own copy of the response, the weights and other lists,
// so it is built when it is needed rather than kept in the queue.
struct Plan {
  Problem problem;
  Options options;
  // These are set for a path, which may choose its answer by a criterion.
  std::optional<LambdaGrid> grid;
  std::optional<Criterion> criterion;
  std::optional<CrossValidationOptions> validation;
  // A variant for each candidate of a tuned cross-validation. `problem` is then that of the first.
  std::vector<Variant> variants;
  std::optional<StabilityOptions> stability;
  std::optional<LabelCoding> coding;
  // The names of the model's outputs, as in `Result.outputs`.
  std::vector<std::string> outputs;
  // The name of stratum 0, of stratum 1, and so on.
  std::vector<std::string> strata;
  std::optional<Scorer> scorer;
  std::optional<Truth> truth;
  // The result's origin, with every field set except its problem.
  v1::Origin origin;
  // What was found in matching lists and test rows to the data.
  Notes notes;
  std::vector<v1::Warning> warnings;
  // The task's `memory_bytes`.
  int64_t memory_bytes = 0;

  // The memory that the plan itself takes, apart from the datasets and the solver.
  int64_t own_bytes() const;
  SolverTask task() const;
  // The grid of a path, a cross-validation or a stability selection, or null for a solve.
  const LambdaGrid* any_grid() const;
};

// Builds the plan of a task, or returns why its problem or options are not valid.
absl::StatusOr<Plan> MakePlan(const Task& task);

// Whether the spec is of a path, a cross-validation or a stability selection, and not of a solve.
bool FollowsGrid(const v1::JobSpec& spec);

// Whether the spec is of a solve that limits the support and gives no lambda, which is then 0.
bool LimitReplacesLambda(const v1::JobSpec& spec);

// Subtracts the time that earlier attempts have used from the time limit.
void CountEarlierTime(double seconds, StopRule& stop);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_H_
