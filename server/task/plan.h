#ifndef SCNPG_SERVER_TASK_PLAN_H_
#define SCNPG_SERVER_TASK_PLAN_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "scnpg/solver/solve.h"
#include "server/task/labels.h"
#include "server/task/scorer.h"
#include "server/task/task.h"
#include "solver/selection/parts.h"

namespace scnpg::server {

// A task in the solver's terms. It copies what there is one of for each row, so it is built when
// it is needed rather than kept in the queue.
struct Plan {
  Problem problem;
  Options options;
  // The first for a path, and the second for a cross-validation.
  std::optional<LambdaGrid> grid;
  std::optional<CrossValidationOptions> validation;
  std::optional<LabelCoding> coding;
  std::optional<Scorer> scorer;
  // The task's.
  int64_t memory_bytes = 0;

  // What it takes itself, beside the datasets and the solver.
  int64_t own_bytes() const;
  SolverTask task() const {
    return {problem, options, grid ? &*grid : nullptr, validation ? &*validation : nullptr,
            memory_bytes - own_bytes()};
  }
};

absl::StatusOr<Plan> MakePlan(const Task& task);

// What the solver found under `plan`, in the user's terms and with its scores.
absl::StatusOr<v1::Result> Report(const Task& task, const Plan& plan, const Result& solved);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_H_
