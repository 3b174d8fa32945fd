#ifndef SCNPG_SOLVER_SELECTION_TASK_WORKLOAD_H_
#define SCNPG_SOLVER_SELECTION_TASK_WORKLOAD_H_

#include "solver/selection/parts.h"
#include "solver/selection/task_plan.h"

namespace scnpg {

// Describes the task as a `TaskWorkload`, and plans it for that many fits side by side, with that
// many threads each. The plan's bytes include the folds' scores.
// `problem` is the task's own, or that with one of its candidates.
TaskPlan PlanFor(const SolverTask& task, const Problem& problem, int fits, int threads);
// The memory of the largest plan among the task's candidates.
int64_t BytesFor(const SolverTask& task, int fits, int threads);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_TASK_WORKLOAD_H_
