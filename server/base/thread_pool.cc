#include "server/base/thread_pool.h"

#include <system_error>
#include <utility>

namespace scnpg::server {

ThreadPool::ThreadPool(int threads) {
  for (int i = 0; i < threads; ++i) AddThread();
}

void ThreadPool::AddThread() {
  threads_.emplace_back([this] {
    while (const std::function<void()> work = Take()) work();
  });
}

bool ThreadPool::GrowTo(int threads) {
  const absl::MutexLock lock(&mutex_);
  try {
    while (!closed_ && std::ssize(threads_) < threads) AddThread();
  } catch (const std::system_error&) {
    return false;
  }
  return !closed_;
}

ThreadPool::~ThreadPool() {
  const absl::MutexLock lock(&mutex_);
  closed_ = true;
  changed_.SignalAll();
}

void ThreadPool::Post(std::function<void()> work) {
  const absl::MutexLock lock(&mutex_);
  pending_.push_back(std::move(work));
  changed_.Signal();
}

std::function<void()> ThreadPool::Take() {
  const absl::MutexLock lock(&mutex_);
  while (!closed_ && pending_.empty()) changed_.Wait(&mutex_);
  if (pending_.empty()) return nullptr;
  std::function<void()> work = std::move(pending_.front());
  pending_.pop_front();
  return work;
}

}  // namespace scnpg::server
