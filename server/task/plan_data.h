// The part of a plan that comes from a task's training data.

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

// Returns the response for one of the task's datasets: the `labels` if the option gives any, or
// else the dataset's own.
absl::StatusOr<List> ResponseFor(const Task& task, const StoredDataset& data,
                                 const std::string& option, const v1::Values& labels, Notes& notes);
absl::StatusOr<List> TrainingResponse(const Task& task, Notes& notes);

// Sets the problem's data, and the plan's coding, outputs, strata and origin.
absl::Status PlanTrainingData(const Task& task, Plan& plan);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PLAN_DATA_H_
