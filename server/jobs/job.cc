#include "server/jobs/job.h"

#include <optional>
#include <utility>

#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/jobs/submission.h"
#include "server/task/to_proto.h"

namespace scnpg::server {

bool HasEnded(v1::JobState state) {
  return state != v1::JOB_STATE_QUEUED && state != v1::JOB_STATE_RUNNING;
}

Job::Job(const std::string& id, v1::JobSpec spec, int64_t kept_iterations)
    : id_(id), spec_(std::move(spec)), outline_(Outline(spec_)), progress_(kept_iterations) {
  record_.set_id(id);
  record_.set_state(v1::JOB_STATE_QUEUED);
  *record_.mutable_create_time() = Now();
}

v1::JobState Job::state() const {
  const absl::MutexLock lock(&mutex_);
  return record_.state();
}

v1::Job Job::Describe(Detail detail) const {
  v1::Job job;
  {
    const absl::MutexLock lock(&mutex_);
    job = record_;
  }
  *job.mutable_spec() = detail == Detail::kFull ? spec_ : outline_;
  if (const std::optional<Iteration> last = progress_.last()) {
    *job.mutable_last_iteration() = ToProto(*last);
  }
  return job;
}

absl::StatusOr<ResultPtr> Job::result() const {
  const absl::MutexLock lock(&mutex_);
  if (result_ != nullptr) return result_;
  std::string cause = "it has not ended yet";
  if (record_.state() == v1::JOB_STATE_FAILED) cause = "it failed: " + record_.error();
  if (record_.state() == v1::JOB_STATE_CANCELLED) cause = "it was cancelled before it started";
  return Error(Reason::kNoResult, "%s has no result, as %s", id_, cause);
}

void Job::MarkRunning() {
  const absl::MutexLock lock(&mutex_);
  record_.set_state(v1::JOB_STATE_RUNNING);
  *record_.mutable_start_time() = Now();
}

void Job::MarkEnded(absl::StatusOr<v1::Result> outcome) {
  const absl::MutexLock lock(&mutex_);
  *record_.mutable_end_time() = Now();
  if (!outcome.ok()) {
    record_.set_state(v1::JOB_STATE_FAILED);
    record_.set_error(ErrorText(outcome.status()));
    return;
  }
  // A solve that finished before it saw a request to stop has succeeded.
  const bool cancelled = outcome->termination() == v1::TERMINATION_CANCELLED;
  record_.set_state(cancelled ? v1::JOB_STATE_CANCELLED : v1::JOB_STATE_SUCCEEDED);
  record_.set_termination(outcome->termination());
  result_ = std::make_shared<const v1::Result>(*std::move(outcome));
}

void Job::MarkWithdrawn() {
  const absl::MutexLock lock(&mutex_);
  *record_.mutable_end_time() = Now();
  record_.set_state(v1::JOB_STATE_CANCELLED);
}

}  // namespace scnpg::server
