#ifndef SCNPG_SOLVER_SELECTION_TASK_WORKLOAD_H_
#define SCNPG_SOLVER_SELECTION_TASK_WORKLOAD_H_

#include "solver/selection/parts.h"
#include "solver/selection/task_plan.h"

namespace scnpg {

// Describes the task as a `TaskWorkload`, and plans it for that many fits side by side, with that
// many threads each. The plan's bytes include the folds' scores.
TaskPlan PlanFor(const SolverTask& task, int fits, int threads);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_TASK_WORKLOAD_H_
