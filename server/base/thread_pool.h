#ifndef SCNPG_SERVER_BASE_THREAD_POOL_H_
#define SCNPG_SERVER_BASE_THREAD_POOL_H_

#include <deque>
#include <functional>
#include <thread>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"

namespace scnpg::server {

// A pool of threads that start work in the order of its arrival. Thread-safe.
class ThreadPool {
 public:
  explicit ThreadPool(int threads);
  // Waits until all work that was posted has run.
  ~ThreadPool();

  // Starts threads until the pool has `threads` of them, and returns whether the system allowed
  // that.
  bool GrowTo(int threads);

  // Returns at once. `work` must not throw.
  void Post(std::function<void()> work);

 private:
  void AddThread();
  // Waits for work. Returns none once the pool is closed and drained.
  std::function<void()> Take();

  absl::Mutex mutex_;
  absl::CondVar changed_;
  std::deque<std::function<void()>> pending_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::jthread> threads_;  // Last, so that they are joined first.
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_THREAD_POOL_H_
