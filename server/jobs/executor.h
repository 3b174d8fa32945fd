#ifndef SCNPG_SERVER_JOBS_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_EXECUTOR_H_

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "scnpg/v1/result.pb.h"
#include "server/task/task.h"
#include "solver/solve.h"

namespace scnpg::server {

// Where tasks run. Thread-safe. No method blocks or calls back before it returns, so a caller may
// hold a lock.
class Executor {
 public:
  using OnDone = std::function<void(absl::StatusOr<v1::Result>)>;

  virtual ~Executor() = default;

  // The most threads that one task can have.
  virtual int max_threads() const = 0;

  // Whether a task with that many threads could start now. Room is gained only when a task ends.
  virtual bool HasRoom(int threads) const = 0;

  // Runs `task`, reporting to `monitor` and stopping when it asks. Then it lets go of the task,
  // frees its room and calls `on_done`, once.
  virtual void Start(std::shared_ptr<const Task> task, Monitor monitor, OnDone on_done) = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_EXECUTOR_H_
