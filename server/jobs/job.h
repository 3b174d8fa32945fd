#ifndef SCNPG_SERVER_JOBS_JOB_H_
#define SCNPG_SERVER_JOBS_JOB_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/clock.h"
#include "server/jobs/pause.h"
#include "server/jobs/progress_feed.h"
#include "server/jobs/progress_log.h"
#include "server/store/job_store.h"

namespace scnpg::server {

bool HasEnded(v1::JobState state);

// One job, as its row in the store and whatever has happened since. Only the Scheduler and its
// executor change it, and run it at most once. Thread-safe. Watchers share it, so it can outlive
// its deletion.
class Job {
 public:
  // `store` must outlive the job.
  Job(JobStore& store, const JobRow& row, int64_t kept_iterations);

  const std::string& id() const { return id_; }
  const std::string& owner() const { return owner_; }
  int64_t sequence() const { return sequence_; }
  v1::JobState state() const;
  // The job's record, without the spec's lists of numbers and without any facts of its wait.
  v1::Job Describe() const;
  // The result, if it could not be stored because the disk is full, and otherwise null. Fails
  // unless the job has ended with a result.
  absl::StatusOr<std::shared_ptr<const JobResult>> UnsavedResult() const;
  // The solver's time up to the checkpoint from which this attempt goes on.
  double earlier_seconds() const { return inherited_.seconds(); }
  // What its watchers share.
  ProgressFeed& feed() const { return feed_; }

  // The number of the newest iteration. The log is complete once the state says that it has ended.
  int64_t iterations() const;
  // Adds to `message` the first `limit` kept iterations whose numbers are above `after`.
  absl::Status ReadProgress(int64_t after, int limit, v1::WatchJobResponse& message) const;

  // Records where these parts run. Until the job ends, the store has that only in the parts.
  void Place(std::span<const storage::v1::Part> parts);
  // Changes whenever its placements do.
  int64_t placements_version() const { return placements_version_; }

  // Whether any part is still waiting for a node. It is true until the executor says otherwise.
  bool awaits_nodes() const { return awaits_nodes_; }
  void SetAwaitsNodes(bool awaits) { awaits_nodes_ = awaits; }

  // The means to pause the job's solver, if that runs in this process.
  Pause& pause() { return pause_; }
  const Pause& pause() const { return pause_; }

  // Tells its watchers of a pin. Retention looks only at the store.
  void ShowPinned(bool pinned) { pinned_ = pinned; }

  // The job runs even if this fails to store its start. A job that is `picked_up` has been running
  // elsewhere, and keeps the number of its attempt.
  absl::Status MarkRunning(bool picked_up);
  // For the solver's thread. The solver counts from 1, and the log from the last checkpoint.
  void Report(Iteration iteration);
  // For the same thread. Stores the log so far and `point`, from which a later attempt goes on.
  absl::Status SaveCheckpoint(const Coefficients& point);
  // Stores solutions of a path. With any bookmarks it stores the log so far too, and a later
  // attempt goes on from them.
  absl::Status SavePieces(const Pieces& pieces, std::span<const storage::v1::Bookmark> bookmarks);
  // Replaces the three methods above for a job that runs elsewhere. Call it from one thread at a
  // time. It numbers the iterations, and stores everything before anyone can see it. A failure
  // leaves the job as it was.
  absl::Status Receive(PartUpdates& updates);
  absl::StatusOr<storage::v1::PathCheckpoint> PathCheckpointOf(int part) const {
    return store_.PathCheckpointOf(sequence_, part);
  }

  // The last change of state: with the outcome of a run, which is CANCELLED if it left no result.
  // It is stored before anyone can see it. If that fails, the job has still ended, and SaveEnd may
  // be repeated.
  absl::Status End(absl::StatusOr<JobResult> outcome);
  absl::Status SaveEnd();
  // Ends a queued job as cancelled. Unlike above, a failure to store that leaves the job as it was.
  absl::Status Withdraw();

  // A std::stop_callback on `ended()` runs soon after the job has ended, with no lock held, or at
  // once if that has happened.
  std::stop_token ended() const { return ended_.get_token(); }
  // Runs those callbacks.
  void AnnounceEnd() { ended_.request_stop(); }

 private:
  v1::Job WithoutPlacements() const;
  // Stores the log up to the last iteration of `record`.
  absl::Status SaveProgress(const v1::Job& record);
  absl::Status Save(const v1::Job& record, const JobResult* result);

  JobStore& store_;
  const std::string id_;
  const std::string owner_;
  const int64_t sequence_;
  const int64_t kept_iterations_;
  // The last iteration that earlier attempts stored. The solver's own count continues from it.
  const v1::Iteration inherited_;
  // The moves of the local search up to there, once SaveCheckpoint has read them.
  std::optional<int64_t> inherited_moves_;
  // The log up to here is read from the store, and the rest from `progress_`.
  std::atomic<int64_t> stored_only_;
  ProgressLog progress_;
  mutable ProgressFeed feed_;
  // It never runs backwards, so that a job cannot end before it starts.
  ForwardClock clock_;
  std::atomic<int64_t> saved_iterations_;
  std::atomic<int64_t> placements_version_ = 0;
  std::atomic<bool> awaits_nodes_ = true;
  std::atomic<bool> pinned_;
  Pause pause_;
  std::stop_source ended_;

  mutable absl::Mutex mutex_;
  v1::Job record_ ABSL_GUARDED_BY(mutex_);
  // Kept outside the record, or every report from each of a thousand parts would copy them all.
  std::vector<v1::Placement> placements_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const JobResult> unsaved_result_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_H_
