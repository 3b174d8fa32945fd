#include "server/base/thread_pool.h"

#include <utility>

namespace scnpg::server {

ThreadPool::ThreadPool(int threads) {
  for (int i = 0; i < threads; ++i) {
    threads_.emplace_back([this] {
      while (const std::function<void()> work = Take()) work();
    });
  }
}

ThreadPool::~ThreadPool() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

void ThreadPool::Post(std::function<void()> work) {
  const std::scoped_lock lock(mutex_);
  pending_.push_back(std::move(work));
  changed_.notify_one();
}

std::function<void()> ThreadPool::Take() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return closed_ || !pending_.empty(); });
  if (pending_.empty()) return nullptr;
  std::function<void()> work = std::move(pending_.front());
  pending_.pop_front();
  return work;
}

}  // namespace scnpg::server
