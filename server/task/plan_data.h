// The part of a plan that comes from a task's datasets.

#ifndef SCNPG_SERVER_TASK_PLAN_DATA_H_
#define SCNPG_SERVER_TASK_PLAN_DATA_H_

#include <string>

#include "absl/status/status.h"
#include "server/task/plan.h"
#include "server/task/values.h"

namespace scnpg::server {

const StoredDataset& TrainingData(const Task& task);

// The values of one of a task's options, for its training data.
ValueSource SourceOf(const Task& task, const std::string& option, const v1::Values& values);

// The spec's labels, or else the dataset's own response.
absl::StatusOr<List> TrainingResponse(const Task& task, Notes& notes);

// Sets the problem's data, and the plan's coding and origin.
absl::Status PlanTrainingData(const Task& task, Plan& plan);

// Sets the scorer, if there is test data. The rest of the problem must be planned.
absl::Status PlanTestData(const Task& task, Plan& plan);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_DATA_H_
