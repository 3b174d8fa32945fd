// The entry to this folder, which turns a job's spec into a call of the solver (see plan.h), and
// the solver's answer into the job's result (see report.h).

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
  // The spec names its datasets by id, and has its loss, penalty and number of threads set.
  v1::JobSpec spec;
  // Each dataset that `spec` names, by id.
  std::map<std::string, DatasetPtr> datasets;
  // The solution that `spec.options.start.job_id` names.
  std::optional<v1::Model> start;
  // Where an earlier attempt got to. It replaces the start, and counts against the stop rule.
  std::optional<storage::v1::Checkpoint> checkpoint;
  // The memory that the task may use apart from its datasets. If that is too little for the fastest
  // method, the solver takes a slower one.
  int64_t memory_bytes = std::numeric_limits<int64_t>::max();
};

struct CheckedTask {
  // An estimate of the memory that the task needs apart from its datasets. It exceeds
  // `Task::memory_bytes` only if no method needs less.
  int64_t memory_bytes = 0;
  // As `Job.resolved`.
  v1::JobSpec resolved = {};
};

// Checks a task without a pass over the matrix, and gives the error that RunTask would return.
absl::StatusOr<CheckedTask> CheckTask(const Task& task);

// A result with all of its solutions, each of which names only the features that no earlier one
// has.
struct WholeResult {
  v1::Result result;
  // As in `ResultHead`.
  std::vector<double> held_out_predictors = {};
};
JobResult CutIntoPieces(WholeResult whole);

// Runs a task, and blocks until the solver is done or stopped.
absl::StatusOr<WholeResult> RunTask(const Task& task, const Monitor& monitor);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TASK_H_
