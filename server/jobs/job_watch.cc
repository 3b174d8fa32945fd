#include "server/jobs/job_watch.h"

#include "server/base/errors.h"

namespace scnpg::server {

absl::StatusOr<JobWatch> JobWatch::Open(JobManager& jobs, const v1::WatchJobRequest& request) {
  if (request.after_iteration() < 0) {
    return Error(Reason::kInvalidRequest, "after_iteration is %d, but must not be negative",
                 request.after_iteration());
  }
  SCNPG_ASSIGN_OR_RETURN(std::shared_ptr<const Job> job, jobs.Find(request.id()));
  return JobWatch(jobs.scheduler(), std::move(job), request.after_iteration());
}

std::optional<v1::WatchJobResponse> JobWatch::Poll(Clock::time_point now) {
  if (done_) return std::nullopt;
  const bool first = state_ == v1::JOB_STATE_UNSPECIFIED;
  // Read in this order, a queued job has a position, and an ended one has its whole log.
  int position = queue_position_;
  if (first || (position > 0 && now - last_look_at_queue_ >= kQueueInterval)) {
    position = scheduler_->QueuePosition(job_->id());
    last_look_at_queue_ = now;
  }
  const v1::JobState state = job_->state();
  const int64_t unread = job_->iterations() - cursor_;
  const int64_t placements = job_->placements_version();

  const bool changed =
      state != state_ || position != queue_position_ || placements != placements_version_;
  // A part of a batch waits a moment, or a fast solver would cause a message for each iteration.
  const Clock::duration patience = unread > 0 ? kPollInterval / 2 : kHeartbeatInterval;
  if (!changed && !HasEnded(state) && unread < kBatchSize && now - last_message_ < patience) {
    return std::nullopt;
  }

  v1::WatchJobResponse message;
  status_ = job_->ReadProgress(cursor_, kBatchSize, message);
  if (!message.iterations().empty()) cursor_ = message.iterations().rbegin()->iteration();
  const bool full = message.iterations_size() == kBatchSize;
  done_ = !status_.ok() || (HasEnded(state) && !full);
  if (done_ || first || (changed && !full)) {
    v1::Job& job = *message.mutable_job() = job_->Describe();
    job.set_queue_position(job.state() == v1::JOB_STATE_QUEUED ? position : 0);
    state_ = job.state();
    queue_position_ = job.queue_position();
    placements_version_ = placements;
  }
  last_message_ = now;
  return message;
}

}  // namespace scnpg::server
