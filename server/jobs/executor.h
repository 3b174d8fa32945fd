#ifndef SCNPG_SERVER_JOBS_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_EXECUTOR_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "scnpg/solver/solve.h"
#include "scnpg/v1/result.pb.h"
#include "server/jobs/job.h"
#include "server/task/task.h"
#include "solver/base/interrupt.h"

namespace scnpg::server {

struct Resources {
  int threads = 0;
  // Beside the datasets.
  int64_t memory_bytes = 0;
  int64_t data_bytes = 0;
};

// What keeps a task from starting now.
struct Shortage {
  // How many more would have to be free.
  int workers = 0;
  bool memory = false;
  // Among the jobs that may be with Slurm.
  bool place = false;
};

class Executor;

// Holds a task's resources for as long as it lives. Not thread-safe.
class Reservation {
 public:
  explicit Reservation(Executor& executor) : executor_(executor) {}
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  virtual ~Reservation() = default;

  // The one that made it.
  Executor& executor() const { return executor_; }

  // For a task that pauses and then goes on. Each returns whether it could be done.
  virtual bool LendWorkers() { return false; }
  virtual bool RegainWorkers() { return true; }

 private:
  Executor& executor_;
};
using ReservationPtr = std::shared_ptr<Reservation>;

// Where tasks run. Thread-safe. No method blocks or calls back before it returns, so a caller may
// hold a lock.
class Executor {
 public:
  struct Work {
    // Reads the task from the store, which can take long. Called once.
    std::function<absl::StatusOr<Task>()> load;
    // What is reserved for it, beside the datasets.
    int64_t memory_bytes = 0;
    Monitor monitor;
    // Set if the monitor may hold the solver still. It is the solver's clock.
    TaskClock clock;
    // It takes what the monitor does not: the pieces of a path, and the news of a task that runs
    // elsewhere.
    std::shared_ptr<Job> job;
    // Called once, when the task has been let go of and its reservation is gone. The error is
    // CANCELLED if it was stopped and left no result.
    std::function<void(absl::StatusOr<JobResult>)> on_done;
  };

  virtual ~Executor() = default;

  // The most that one task can have.
  virtual Resources capacity() const = 0;

  // Null if a task with these needs cannot start now.
  virtual ReservationPtr Reserve(const Resources& needs) = 0;
  virtual Shortage ShortageFor(const Resources& needs) const = 0;

  // Runs the task, reporting to its monitor and stopping when that asks.
  virtual void Start(ReservationPtr reservation, Work work) = 0;

  // The rest is for executors whose tasks outlive the server.

  // Whether a task with these needs would run in this process, and so could end it.
  virtual bool RunsHere(const Resources& /*needs*/) const { return true; }
  // At a start, and it may read the store: a reservation for a job that has gone on since an
  // earlier server began it, so that Start picks it up. Null for any other job.
  virtual absl::StatusOr<ReservationPtr> Reclaim(int64_t /*job*/) { return nullptr; }
  // Before a shutdown: from now on a request to stop only lets go of such a task.
  virtual void Detach() {}
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_EXECUTOR_H_
