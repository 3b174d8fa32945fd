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
  // The memory that it needs in addition to its datasets.
  int64_t memory_bytes = 0;
  int64_t data_bytes = 0;
};

// What keeps a task from starting now.
struct Shortage {
  // How many more workers would have to be free.
  int workers = 0;
  bool memory = false;
  // Whether the limit on the jobs that may be with Slurm has been reached.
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

  // The executor that made this reservation.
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
    // The memory that is reserved for the task, in addition to its datasets.
    int64_t memory_bytes = 0;
    Monitor monitor;
    // The solver's clock, which stands still during a pause. It is set only if the job may pause.
    TaskClock clock;
    // Receives what the monitor does not: the pieces of a path, and the updates of a task that runs
    // elsewhere.
    std::shared_ptr<Job> job;
    // Called once, after the task and its reservation have been released. The error is CANCELLED if
    // the task was stopped and left no result.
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

  // Whether a task with these needs would run in this process, and so could crash it.
  virtual bool RunsHere(const Resources& /*needs*/) const { return true; }
  // Called when the server starts. If an earlier server began the job and it is still running,
  // returns a reservation with which Start picks it up, and otherwise null. It may read the store.
  virtual absl::StatusOr<ReservationPtr> Reclaim(int64_t /*job*/) { return nullptr; }
  // Called before a shutdown. From then on, a request to stop leaves such a task running for the
  // next server.
  virtual void Detach() {}
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_EXECUTOR_H_
