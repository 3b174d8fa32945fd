// Divides a task into parts that can run on different machines, and merges their results. The parts
// are the paths of a cross-validation, the halves of a stability selection, or the starts of a
// solve with restarts. Any other task is one part.

#ifndef SCNPG_SERVER_TASK_PARTS_H_
#define SCNPG_SERVER_TASK_PARTS_H_

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "server/task/part_journal.h"
#include "server/task/task.h"

namespace scnpg::server {

struct Division {
  int parts = 1;
  // The threads and the memory that each part needs. The memory does not include the datasets.
  int threads = 1;
  int64_t memory_bytes = 0;
};

// Divides a task. One that would have more than `most_parts` parts stays whole.
absl::StatusOr<Division> Divide(const Task& task, int most_parts);

// Runs one part, and blocks until the solver is done or stopped. `part` counts from 0, and the task
// must have the division's number of threads. Only a task that follows a grid uses the journal.
storage::v1::Outcome RunPart(const Task& task, int part, int parts, const Monitor& monitor,
                             PartJournal& journal);

// The result of the task as a whole. A part without an outcome counts as cancelled, and the error
// is CANCELLED if that leaves no result.
absl::StatusOr<WholeResult> MergeParts(const Task& task, std::span<const storage::v1::Part> parts);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PARTS_H_
