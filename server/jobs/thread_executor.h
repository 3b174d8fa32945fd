#ifndef SCNPG_SERVER_JOBS_THREAD_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_THREAD_EXECUTOR_H_

#include <atomic>
#include <memory>

#include "server/base/thread_pool.h"
#include "server/jobs/executor.h"

namespace scnpg::server {

// Runs tasks in this process. A task takes up one worker for each of its threads, so that the
// solvers together never use more than `workers` cores. The destructor waits for running tasks.
class ThreadExecutor final : public Executor {
 public:
  explicit ThreadExecutor(int workers) : workers_(workers), pool_(workers) {}

  int max_threads() const override { return workers_; }
  bool HasRoom(int threads) const override { return busy_ + threads <= workers_; }
  void Start(std::shared_ptr<const Task> task, Monitor monitor, OnDone on_done) override;

 private:
  const int workers_;
  std::atomic<int> busy_ = 0;
  ThreadPool pool_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_THREAD_EXECUTOR_H_
