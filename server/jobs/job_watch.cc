#include "server/jobs/job_watch.h"

#include <tuple>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// Measured: what sending a message takes, and each kilobyte in it.
constexpr std::chrono::nanoseconds kTimePerMessage{50'000};
constexpr std::chrono::nanoseconds kTimePerKilobyte{700};
// The watchers of a running job together get one core divided by this number.
constexpr int kWatchersShare = 8;

// How long a watcher then lets the others have their turns. A few watchers never wait, and a crowd
// gets fewer and larger messages.
JobWatch::Clock::duration PauseAfterSending(const ProgressBatches& sent, int watchers) {
  int64_t bytes = 0;
  for (const auto& batch : sent) bytes += std::ssize(batch->wire);
  const auto pause =
      (kTimePerMessage + kTimePerKilobyte * bytes / 1024) * watchers * kWatchersShare;
  return pause > JobWatch::kPollInterval ? pause : JobWatch::Clock::duration::zero();
}

}  // namespace

v1::WatchJobResponse JobNews::ToMessage() const {
  v1::WatchJobResponse message = rest;
  for (const auto& batch : iterations) std::ignore = message.MergeFromString(batch->wire);
  return message;
}

absl::StatusOr<JobWatch> JobWatch::Open(const Caller& caller, JobManager& jobs,
                                        const v1::WatchJobRequest& request) {
  if (request.after_iteration() < 0) {
    return Error(Reason::kInvalidRequest, "after_iteration is %d, but must not be negative",
                 request.after_iteration());
  }
  SCNPG_ASSIGN_OR_RETURN(std::shared_ptr<const Job> job, jobs.Find(caller, request.id()));
  return JobWatch(jobs, std::move(job), request.after_iteration());
}

std::optional<JobNews> JobWatch::Poll(Clock::time_point now) {
  if (done_ || (now < next_turn_ && !job_->ended().stop_requested())) return std::nullopt;
  const bool first = state_ == v1::JOB_STATE_UNSPECIFIED;
  // Read in this order, a queued job has a position, and an ended one has its whole log.
  Wait wait = wait_;
  const bool may_wait = !wait.reason.empty() || job_->pause().begun();
  if (first || (may_wait && now - last_look_at_queue_ >= kQueueInterval)) {
    wait = jobs_->scheduler().WaitOf(job_->id());
    last_look_at_queue_ = now;
  }
  const v1::JobState state = job_->state();
  const int64_t unread = job_->iterations() - cursor_;
  const int64_t placements = job_->placements_version();

  const bool changed = state != state_ || wait != wait_ || placements != placements_version_;
  // A part of a batch waits a moment, or a fast solver would cause a message for each iteration.
  const Clock::duration patience = unread > 0 ? kPollInterval / 2 : kHeartbeatInterval;
  if (!changed && !HasEnded(state) && unread < kBatchSize && now - last_message_ < patience) {
    return std::nullopt;
  }

  const int64_t before = cursor_;
  JobNews news{TakeIterations(), {}};
  const bool behind = cursor_ > before && cursor_ < before + unread;
  done_ = !status_.ok() || (HasEnded(state) && !behind);
  // The end must come after the last iteration.
  if (done_ || first || (changed && !(behind && HasEnded(state)))) {
    v1::Job& job = *news.rest.mutable_job() = job_->Describe();
    wait.ShowIn(job);
    state_ = job.state();
    wait_ = {job.queue_position(), job.waiting_reason()};
    placements_version_ = placements;
  }
  last_message_ = now;
  next_turn_ = now + PauseAfterSending(news.iterations, job_->feed().watchers());
  return news;
}

ProgressBatches JobWatch::TakeIterations() {
  const auto read = [this](int64_t after, int limit, v1::WatchJobResponse& message) {
    return job_->ReadProgress(after, limit, message);
  };
  absl::StatusOr<ProgressBatches> batches =
      job_->feed().After(cursor_, kBatchSize, read, jobs_->call_memory().own());
  status_ = batches.status();
  if (!batches.ok() || batches->empty()) return {};
  cursor_ = batches->back()->last;
  return *std::move(batches);
}

}  // namespace scnpg::server
