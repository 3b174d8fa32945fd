#ifndef SCNPG_SERVER_JOBS_THREAD_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_THREAD_EXECUTOR_H_

#include <atomic>
#include <cstdint>

#include "server/base/budget.h"
#include "server/base/thread_pool.h"
#include "server/jobs/executor.h"
#include "server/store/store.h"

namespace scnpg::server {

// Runs tasks in this process. A task takes up one worker for each of its threads, so that the
// solvers together never use more cores than there are workers, and its share of the memory. The
// destructor waits for running tasks.
class ThreadExecutor final : public Executor {
 public:
  // `store` must outlive the executor. The spare thread is for tasks that need no worker.
  ThreadExecutor(int workers, Store& store)
      : workers_(workers), memory_(store.memory()), results_(store.results()), pool_(workers + 1) {}

  Resources capacity() const override;
  ReservationPtr Reserve(const Resources& needs) override;
  Shortage ShortageFor(const Resources& needs) const override;
  void Start(ReservationPtr reservation, Work work) override;

  int64_t busy_workers() const { return workers_.used(); }

 private:
  class Claims;

  Budget workers_;
  Budget& memory_;
  ResultStore& results_;
  // Each paused task still occupies a thread of the pool.
  std::atomic<int> paused_tasks_ = 0;
  ThreadPool pool_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_THREAD_EXECUTOR_H_
