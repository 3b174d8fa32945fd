#ifndef SCNPG_SERVER_JOBS_JOB_WATCH_H_
#define SCNPG_SERVER_JOBS_JOB_WATCH_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>
#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job.h"
#include "server/jobs/job_manager.h"

namespace scnpg::server {

// What a watcher is told in one message.
struct JobNews {
  v1::WatchJobResponse ToMessage() const;

  ProgressBatches iterations;
  // The message without its iterations.
  v1::WatchJobResponse rest;
};

// The next iteration to send to one watcher, and the rules for what it is told next. It knows no
// transport: a handler polls it when its last message has gone out, every kPollInterval, and when
// the job ends. Not thread-safe.
class JobWatch {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::milliseconds kPollInterval{25};
  // A long queue moves often, and every watcher in it would be told each time.
  static constexpr std::chrono::milliseconds kQueueInterval{500};
  // Well within the minute after which proxies cut an idle stream.
  static constexpr std::chrono::seconds kHeartbeatInterval{15};
  static constexpr int kBatchSize = 2000;

  // `jobs` must outlive the watch.
  static absl::StatusOr<JobWatch> Open(const Caller& caller, JobManager& jobs,
                                       const v1::WatchJobRequest& request);

  // The message that is due, if one is. It waits for no job and no peer, but may read the store.
  std::optional<JobNews> Poll(Clock::time_point now);

  // Whether the last message has been returned.
  bool done() const { return done_; }
  // Once done, this is an error if the rest of the log could not be read.
  const absl::Status& status() const { return status_; }
  const Job& job() const { return *job_; }
  // The last iteration that has been returned.
  int64_t cursor() const { return cursor_; }

 private:
  JobWatch(JobManager& jobs, std::shared_ptr<const Job> job, int64_t cursor)
      : jobs_(&jobs), job_(std::move(job)), joined_(job_->feed().Join()), cursor_(cursor) {}

  // Returns the next iterations to send, and moves the cursor past them.
  ProgressBatches TakeIterations();

  JobManager* jobs_;
  std::shared_ptr<const Job> job_;
  std::shared_ptr<void> joined_;
  int64_t cursor_;
  // As last reported. The state is unspecified before the first message.
  v1::JobState state_ = v1::JOB_STATE_UNSPECIFIED;
  Wait wait_;
  int64_t placements_version_ = 0;
  Clock::time_point last_message_;
  Clock::time_point next_turn_;
  Clock::time_point last_look_at_queue_;
  bool done_ = false;
  absl::Status status_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_WATCH_H_
