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

// The solutions of a path that may wait in memory while the disk is full.
inline constexpr int64_t kMostUnsavedBytes = 16 * kMiB;

// A task in the solver's terms. It copies what there is one of for each row, so it is built when
// it is needed rather than kept in the queue.
struct Plan {
  Problem problem;
  Options options;
  // For a path, which may choose its answer by a criterion.
  std::optional<LambdaGrid> grid;
  std::optional<Criterion> criterion;
  std::optional<CrossValidationOptions> validation;
  // One for each of its candidates. The problem is then that of the first.
  std::vector<Variant> variants;
  std::optional<StabilityOptions> stability;
  std::optional<LabelCoding> coding;
  // As in `Result`.
  std::vector<std::string> outputs;
  // The name of stratum 0, of stratum 1, and so on.
  std::vector<std::string> strata;
  std::optional<Scorer> scorer;
  std::optional<Truth> truth;
  // All but its problem.
  v1::Origin origin;
  // What was found in matching lists and test rows to the data.
  Notes notes;
  std::vector<v1::Warning> warnings;
  // The task's.
  int64_t memory_bytes = 0;

  // What it takes itself, beside the datasets and the solver.
  int64_t own_bytes() const;
  SolverTask task() const;
  // Null for a solve.
  const LambdaGrid* any_grid() const;
};

// Its problem and options are valid, unless an error says why not.
absl::StatusOr<Plan> MakePlan(const Task& task);

// Whether the spec is of a path, a cross-validation or a stability selection, and not of a solve.
bool FollowsGrid(const v1::JobSpec& spec);

// Whether the spec is of a solve that limits the support and gives no lambda, which is then 0.
bool LimitReplacesLambda(const v1::JobSpec& spec);

// Takes what earlier attempts have used from the time limit.
void CountEarlierTime(double seconds, StopRule& stop);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_H_
