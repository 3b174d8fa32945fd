// The part of a plan that comes from a task's test data.

#ifndef SCNPG_SERVER_TASK_PLAN_SCORER_H_
#define SCNPG_SERVER_TASK_PLAN_SCORER_H_

#include "absl/status/status.h"
#include "server/task/plan.h"

namespace scnpg::server {

// Sets the scorer, if there is test data. The rest of the problem must be planned.
absl::Status PlanTestData(const Task& task, Plan& plan);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_SCORER_H_
