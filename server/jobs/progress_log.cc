#include "server/jobs/progress_log.h"

#include <algorithm>

namespace scnpg::server {

void ProgressLog::Append(const Iteration& iteration) {
  const absl::MutexLock lock(&mutex_);
  kept_.push_back(iteration);
  search_moves_ += iteration.search_moves;
  if (std::ssize(kept_) > capacity_) kept_.pop_front();
}

std::vector<Iteration> ProgressLog::Read(int64_t after, int64_t limit) const {
  const absl::MutexLock lock(&mutex_);
  const auto first = std::ranges::upper_bound(kept_, after, {}, &Iteration::iteration);
  return {first, first + std::min<int64_t>(limit, kept_.end() - first)};
}

std::optional<Iteration> ProgressLog::last() const {
  const absl::MutexLock lock(&mutex_);
  if (kept_.empty()) return std::nullopt;
  return kept_.back();
}

int64_t ProgressLog::search_moves() const {
  const absl::MutexLock lock(&mutex_);
  return search_moves_;
}

}  // namespace scnpg::server
