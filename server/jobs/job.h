#ifndef SCNPG_SERVER_JOBS_JOB_H_
#define SCNPG_SERVER_JOBS_JOB_H_

#include <cstdint>
#include <memory>
#include <stop_token>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/v1/job.pb.h"
#include "server/jobs/progress_log.h"

namespace scnpg::server {

using ResultPtr = std::shared_ptr<const v1::Result>;

bool HasEnded(v1::JobState state);

// The record of one job: what was asked, how far it is, and what came of it. Only the JobManager
// changes it. Thread-safe. Watchers share it, so it can outlive its deletion.
class Job {
 public:
  // Whether a description has the spec's lists of numbers, which can be very long.
  enum class Detail : uint8_t { kFull, kOutline };

  // The job begins as queued.
  Job(const std::string& id, v1::JobSpec spec, int64_t kept_iterations);

  const std::string& id() const { return id_; }
  v1::JobState state() const;
  // All but the place in the queue, which the job does not know.
  v1::Job Describe(Detail detail) const;
  // An error unless the job has ended with a result.
  absl::StatusOr<ResultPtr> result() const;

  // Complete by the time that the state says that the job has ended.
  const ProgressLog& progress() const { return progress_; }
  ProgressLog& progress() { return progress_; }

  void MarkRunning();
  // The last change of state: with the outcome of a run, or cancelled before one.
  void MarkEnded(absl::StatusOr<v1::Result> outcome);
  void MarkWithdrawn();

  // A std::stop_callback on `ended()` runs soon after the job has ended, with no lock held, or at
  // once if that has happened.
  std::stop_token ended() const { return ended_.get_token(); }
  // Runs those callbacks.
  void AnnounceEnd() { ended_.request_stop(); }

 private:
  const std::string id_;
  const v1::JobSpec spec_;
  const v1::JobSpec outline_;
  ProgressLog progress_;
  std::stop_source ended_;

  mutable absl::Mutex mutex_;
  // The fields that change, and the id.
  v1::Job record_ ABSL_GUARDED_BY(mutex_);
  ResultPtr result_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_H_
