#ifndef SCNPG_SERVER_JOBS_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_EXECUTOR_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "scnpg/solver/solve.h"
#include "scnpg/v1/result.pb.h"
#include "server/task/task.h"

namespace scnpg::server {

struct Resources {
  int threads = 0;
  int64_t memory_bytes = 0;
};

// Where tasks run. Thread-safe. No method blocks or calls back before it returns, so a caller may
// hold a lock.
class Executor {
 public:
  // Holds resources until its last copy is gone.
  using Room = std::shared_ptr<void>;

  struct Work {
    // Reads the task from the store, which can take long. Called once.
    std::function<absl::StatusOr<Task>()> load;
    Monitor monitor;
    // Called once, when the task has been let go of and its room is free.
    std::function<void(absl::StatusOr<v1::Result>)> on_done;
  };

  virtual ~Executor() = default;

  // The most that one task can have.
  virtual Resources capacity() const = 0;

  // Null if a task with these needs cannot start now.
  virtual Room Reserve(const Resources& needs) = 0;

  // Runs the task, reporting to its monitor and stopping when that asks.
  virtual void Start(Room room, Work work) = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_EXECUTOR_H_
