// From a spec as a client wrote it to a task that is known to be sound.

#ifndef SCNPG_SERVER_JOBS_SUBMISSION_H_
#define SCNPG_SERVER_JOBS_SUBMISSION_H_

#include <optional>

#include "absl/status/statusor.h"
#include "scnpg/v1/job.pb.h"
#include "server/store/dataset_store.h"
#include "server/task/task.h"

namespace scnpg::server {

// Fills in the spec's defaults, checks it, and leases its datasets. Inline and synthetic data are
// built, which can take long, and stored if the spec is sound. `start` is the solution of the job
// that the spec starts from, if it does.
absl::StatusOr<Task> PrepareTask(v1::JobSpec spec, std::optional<v1::Model> start, int max_threads,
                                 DatasetStore& store);

// Leases a dataset whose response is to serve as `Values`.
absl::StatusOr<DatasetPtr> LeaseValues(const std::string& id, DatasetStore& store);

// `spec` without its lists of numbers, and so of a bounded size.
v1::JobSpec Outline(v1::JobSpec spec);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_SUBMISSION_H_
