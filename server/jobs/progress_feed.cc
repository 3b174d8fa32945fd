#include "server/jobs/progress_feed.h"

#include <algorithm>
#include <utility>

#include "server/base/errors.h"
#include "server/base/limits.h"

namespace scnpg::server {
namespace {

// About twenty full batches. Watchers that lie further apart than that build their own.
constexpr int64_t kMostKnownBytes = 4 * kMiB;
// On the wire, at most.
constexpr int64_t kBytesPerIteration = 128;
// A watcher can have this many when no memory is left, since its stream itself takes more.
constexpr int kFewIterations = 32;

}  // namespace

std::shared_ptr<void> ProgressFeed::Join() {
  ++watchers_;
  return {this, [](ProgressFeed* feed) { feed->Leave(); }};
}

void ProgressFeed::Leave() {
  if (--watchers_ > 0) return;
  const absl::MutexLock lock(&mutex_);
  known_.clear();
  ages_.clear();
  known_bytes_ = 0;
}

absl::StatusOr<ProgressBatches> ProgressFeed::After(int64_t after, int limit, Read read,
                                                    Budget& memory) {
  const absl::MutexLock lock(&mutex_);
  ProgressBatches batches;
  auto next = known_.lower_bound(after);
  for (; next != known_.end() && next->first == after && next->second->count <= limit;
       next = known_.find(after)) {
    batches.push_back(next->second);
    after = next->second->last;
    limit -= next->second->count;
  }
  // If each watcher added the few iterations that have come since, each would make its own batch.
  if (!batches.empty()) return batches;

  if (next != known_.end() && next->first > after) {
    limit = static_cast<int>(std::min<int64_t>(limit, next->first - after));
  }
  Budget::Claim claim(memory);
  if (!claim.GrowTo(kBytesPerIteration * limit)) limit = std::min(limit, kFewIterations);
  v1::WatchJobResponse message;
  SCNPG_RETURN_IF_ERROR(read(after, limit, message));
  if (message.iterations().empty()) return batches;
  std::string wire = message.SerializeAsString();
  claim.ShrinkTo(std::ssize(wire));
  batches.push_back(std::make_shared<const ProgressBatch>(
      ProgressBatch{std::move(wire), message.iterations_size(),
                    message.iterations().rbegin()->iteration(), std::move(claim)}));
  if (watchers_ > 1) Remember(after, batches[0]);
  return batches;
}

void ProgressFeed::Remember(int64_t after, const std::shared_ptr<const ProgressBatch>& batch) {
  const int64_t bytes = std::ssize(batch->wire);
  if (!known_.try_emplace(after, batch).second) return;
  ages_.push_back(after);
  for (known_bytes_ += bytes; known_bytes_ > kMostKnownBytes; ages_.pop_front()) {
    known_bytes_ -= std::ssize(known_.extract(ages_.front()).mapped()->wire);
  }
}

}  // namespace scnpg::server
