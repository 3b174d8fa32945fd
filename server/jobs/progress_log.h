#ifndef SCNPG_SERVER_JOBS_PROGRESS_LOG_H_
#define SCNPG_SERVER_JOBS_PROGRESS_LOG_H_

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/solver/result.h"

namespace scnpg::server {

// A job's iterations, which the solver appends and any number of readers copy out. Thread-safe.
//
// The log does not know its readers. Each keeps its own cursor and asks again later, so an append
// wakes nobody and costs the same whoever is watching.
class ProgressLog {
 public:
  // Only the newest `capacity` iterations are kept.
  explicit ProgressLog(int64_t capacity) : capacity_(capacity) {}

  // Iterations must come numbered 1, 2, 3 and so on.
  void Append(const Iteration& iteration);

  // The first `limit` kept iterations whose numbers are above `after`.
  std::vector<Iteration> Read(int64_t after, int64_t limit) const;

  std::optional<Iteration> last() const;
  // The local search's moves in all iterations, including those that are no longer kept.
  int64_t search_moves() const;

 private:
  const int64_t capacity_;
  mutable absl::Mutex mutex_;
  // A deque never moves its entries, so no append holds the lock for long.
  std::deque<Iteration> kept_ ABSL_GUARDED_BY(mutex_);
  int64_t search_moves_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PROGRESS_LOG_H_
