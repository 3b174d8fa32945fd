// From a job's spec to the solver, and from the solver to the job's result.

#ifndef SCNPG_SERVER_TASK_TASK_H_
#define SCNPG_SERVER_TASK_TASK_H_

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/solve.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "scnpg/v1/job.pb.h"
#include "server/store/job_result.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// All that a job needs in order to run. It refers to no store and no other job, so it could run
// in another process.
struct Task {
  // With datasets named by id, and the loss, the penalty and the number of threads set.
  v1::JobSpec spec;
  // Each dataset that `spec` names, by id.
  std::map<std::string, DatasetPtr> datasets;
  // The solution that `spec.options.start.job_id` names.
  std::optional<v1::Model> start;
  // Where an earlier attempt got to. It replaces the start, and counts against the stop rule.
  std::optional<storage::v1::Checkpoint> checkpoint;
  // What it may use beside the datasets. With less than it would like, it takes a slower way.
  int64_t memory_bytes = std::numeric_limits<int64_t>::max();
};

struct CheckedTask {
  // An estimate of what it would take beside the datasets. That is above its own `memory_bytes`
  // only if no way needs less.
  int64_t memory_bytes = 0;
  // As `Job.resolved`.
  v1::JobSpec resolved = {};
};

// Gives the error that RunTask would return, without a pass over the matrix.
absl::StatusOr<CheckedTask> CheckTask(const Task& task);

// A result with all of its solutions, each of which names only the features that no earlier one
// has.
struct WholeResult {
  v1::Result result;
  // As in `ResultHead`.
  std::vector<double> held_out_predictors = {};
};
JobResult CutIntoPieces(WholeResult whole);

// Blocks until the solver is done or stopped.
absl::StatusOr<WholeResult> RunTask(const Task& task, const Monitor& monitor);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TASK_H_
