// Turns a client's spec into a task, and loads the task of a stored job.

#ifndef SCNPG_SERVER_JOBS_SUBMISSION_H_
#define SCNPG_SERVER_JOBS_SUBMISSION_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "scnpg/v1/job.pb.h"
#include "server/store/store.h"
#include "server/task/task.h"

namespace scnpg::server {

// Fills in the spec's defaults and opens its datasets. Inline and synthetic data are built, which
// can take long, but not stored. `start` is the solution of the job that the spec starts from, if
// it does.
absl::StatusOr<Task> PrepareTask(const Caller& caller, v1::JobSpec spec,
                                 std::optional<v1::Model> start, int max_threads,
                                 DatasetStore& store);

// The task of a stored job, with its last checkpoint.
absl::StatusOr<Task> LoadTask(int64_t job, int max_threads, Store& store);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_SUBMISSION_H_
