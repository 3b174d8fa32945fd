#ifndef SCNPG_SERVER_JOBS_PROGRESS_FEED_H_
#define SCNPG_SERVER_JOBS_PROGRESS_FEED_H_

#include <atomic>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/budget.h"

namespace scnpg::server {

// Consecutive iterations of a job.
struct ProgressBatch {
  // The wire format of a WatchJobResponse that has only them. Such bytes can be joined.
  std::string wire;
  int count = 0;
  int64_t last = 0;
  Budget::Claim memory;
};
using ProgressBatches = std::vector<std::shared_ptr<const ProgressBatch>>;

// The batches that a job's watchers share, so that each iteration is serialized about once however
// many there are. Thread-safe.
//
// A new batch ends where a known one begins. So watchers that start at different places soon take
// the same batches.
class ProgressFeed {
 public:
  // Adds the first `limit` iterations after a number to a message.
  using Read = absl::FunctionRef<absl::Status(int64_t after, int limit, v1::WatchJobResponse&)>;

  // Counts a watcher until the last copy of the returned pointer is gone. The feed must outlive it.
  std::shared_ptr<void> Join();
  int watchers() const { return watchers_; }

  // At most `limit` iterations that follow `after`. There are none only if `read` has none.
  absl::StatusOr<ProgressBatches> After(int64_t after, int limit, Read read, Budget& memory);

 private:
  void Leave();
  void Remember(int64_t after, const std::shared_ptr<const ProgressBatch>& batch)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  std::atomic<int> watchers_ = 0;
  absl::Mutex mutex_;
  // The batches by the iteration that each follows, and then those keys from the oldest batch to
  // the newest.
  std::map<int64_t, std::shared_ptr<const ProgressBatch>> known_ ABSL_GUARDED_BY(mutex_);
  std::deque<int64_t> ages_ ABSL_GUARDED_BY(mutex_);
  int64_t known_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PROGRESS_FEED_H_
