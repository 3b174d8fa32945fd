#include "server/jobs/job_watch.h"

#include <vector>

#include "server/base/errors.h"
#include "server/task/to_proto.h"

namespace scnpg::server {

absl::StatusOr<JobWatch> JobWatch::Open(JobManager& jobs, const v1::WatchJobRequest& request) {
  if (request.after_iteration() < 0) {
    return Error(Reason::kInvalidRequest, "after_iteration is %d, but must not be negative",
                 request.after_iteration());
  }
  SCNPG_ASSIGN_OR_RETURN(std::shared_ptr<const Job> job, jobs.Find(request.id()));
  return JobWatch(jobs, std::move(job), request.after_iteration());
}

std::optional<v1::WatchJobResponse> JobWatch::Poll(Clock::time_point now) {
  if (done_) return std::nullopt;
  // Read in this order, a queued job has a position, and an ended one has its whole log.
  const int position = jobs_->QueuePosition(*job_);
  const v1::JobState state = job_->state();
  const std::vector<Iteration> batch = job_->progress().Read(cursor_, kBatchSize);

  const bool full = batch.size() == kBatchSize;
  done_ = HasEnded(state) && !full;
  const bool changed = state != state_ || position != queue_position_;
  const bool describe = done_ || state_ == v1::JOB_STATE_UNSPECIFIED || (changed && !full);
  // A part of a batch waits a moment, or a fast solver would cause a message for each iteration.
  const Clock::duration patience = batch.empty() ? kHeartbeatInterval : kPollInterval / 2;
  if (!describe && !full && now - last_message_ < patience) return std::nullopt;

  v1::WatchJobResponse message;
  for (const Iteration& iteration : batch) *message.add_iterations() = ToProto(iteration);
  if (!batch.empty()) cursor_ = batch.back().iteration;
  if (describe) {
    v1::Job& job = *message.mutable_job() = job_->Describe(Job::Detail::kOutline);
    job.set_queue_position(job.state() == v1::JOB_STATE_QUEUED ? position : 0);
    state_ = job.state();
    queue_position_ = job.queue_position();
  }
  last_message_ = now;
  return message;
}

}  // namespace scnpg::server
