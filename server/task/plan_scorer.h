// The part of a plan that scores solutions: by a task's test data, and by its true coefficients.

#ifndef SCNPG_SERVER_TASK_PLAN_SCORER_H_
#define SCNPG_SERVER_TASK_PLAN_SCORER_H_

#include "absl/status/status.h"
#include "server/task/plan.h"

namespace scnpg::server {

// Sets the scorer, if there is test data. The rest of the problem must be planned.
absl::Status PlanTestData(const Task& task, Plan& plan);

// Sets the truth, if the spec gives one or the data has a planted signal. The plan's outputs must
// be set.
absl::Status PlanTruth(const Task& task, Plan& plan);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_SCORER_H_
