// The part of a plan that says where the solver begins, if that is at a given point.

#ifndef SCNPG_SERVER_TASK_PLAN_START_H_
#define SCNPG_SERVER_TASK_PLAN_START_H_

#include "absl/status/status.h"
#include "server/task/plan.h"

namespace scnpg::server {

// Sets the start from the task's checkpoint, or else from the job, model file or list that its spec
// names. The plan's problem and its other options must be set.
absl::Status PlanStart(const Task& task, Plan& plan);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_START_H_
