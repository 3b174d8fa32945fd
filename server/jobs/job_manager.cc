#include "server/jobs/job_manager.h"

#include <random>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/jobs/submission.h"
#include "server/task/model.h"
#include "spdlog/spdlog.h"

namespace scnpg::server {
namespace {

// Random, so that an id from an earlier run of the server does not name another job.
std::string NewJobId() {
  thread_local std::mt19937_64 random(std::random_device{}());
  return absl::StrFormat("job-%016x", random());
}

}  // namespace

absl::StatusOr<v1::Job> JobManager::Submit(const v1::SubmitJobRequest& request) {
  SCNPG_RETURN_IF_ERROR(CheckLength("request_id", request.request_id()));
  {
    const absl::MutexLock lock(&mutex_);
    if (const Entry* first = Submitted(request.request_id())) {
      return Describe(*first, Job::Detail::kFull);
    }
  }
  std::optional<v1::Model> start;
  if (const v1::Start& given = request.spec().options().start(); given.has_job_id()) {
    SCNPG_ASSIGN_OR_RETURN(start,
                           At("options.start.job_id (--init)", SelectedModel(given.job_id())));
  }
  SCNPG_ASSIGN_OR_RETURN(
      Task task, PrepareTask(request.spec(), std::move(start), executor_.max_threads(), datasets_));
  return Enqueue(std::move(task), request.request_id());
}

absl::StatusOr<v1::Job> JobManager::Enqueue(Task task, const std::string& request_id) {
  const Limits& limits = datasets_.limits();
  const auto job = std::make_shared<Job>(NewJobId(), task.spec, limits.kept_iterations);
  const int32_t priority = task.spec.priority();
  Waiting waiting{job, std::make_shared<const Task>(std::move(task))};

  const absl::MutexLock lock(&mutex_);
  // A retry may have overtaken this request while its task was prepared.
  if (const Entry* first = Submitted(request_id)) return Describe(*first, Job::Detail::kFull);
  if (closed_) return Error(Reason::kShuttingDown, "the server is shutting down");
  if (queue_.size() >= limits.queued_jobs) {
    return Error(Reason::kServerFull, "the queue is at its limit of %d jobs; try again later",
                 limits.queued_jobs);
  }
  spdlog::info("{} queued: {} on {}", job->id(), Quoted(waiting.task->spec.name()),
               waiting.task->spec.dataset().id());
  const Entry& entry =
      jobs_.Add(job->id(), {job, request_id, queue_.Push(priority, std::move(waiting))});
  if (!request_id.empty()) ids_by_request_.emplace(request_id, job->id());
  Dispatch();
  return Describe(entry, Job::Detail::kFull);
}

void JobManager::Dispatch() {
  // Nothing overtakes the head, or small jobs could keep one with many threads waiting for ever.
  while (!queue_.empty() && executor_.HasRoom(queue_.front().task->spec.options().threads())) {
    Waiting next = queue_.Pop();
    const std::shared_ptr<Job> job = std::move(next.job);
    job->MarkRunning();
    Monitor monitor{[job](const Iteration& iteration) { job->progress().Append(iteration); },
                    running_[job->id()].get_token()};
    executor_.Start(
        std::move(next.task), std::move(monitor),
        [this, job](absl::StatusOr<v1::Result> outcome) { OnDone(job, std::move(outcome)); });
  }
}

void JobManager::OnDone(const std::shared_ptr<Job>& job, absl::StatusOr<v1::Result> outcome) {
  if (outcome.ok()) {
    spdlog::info("{} ended: {} after {:.3f} s", job->id(),
                 v1::Termination_Name(outcome->termination()), outcome->solve_seconds());
  } else {
    spdlog::warn("{} failed: {}", job->id(), ErrorText(outcome.status()));
  }
  {
    const absl::MutexLock lock(&mutex_);
    job->MarkEnded(std::move(outcome));
    running_.erase(job->id());
    Dispatch();
  }
  job->AnnounceEnd();
}

absl::StatusOr<v1::Job> JobManager::Get(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(const Entry* entry, Lookup(id));
  return Describe(*entry, Job::Detail::kFull);
}

absl::StatusOr<v1::ListJobsResponse> JobManager::List(const v1::ListJobsRequest& request) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  v1::ListJobsResponse page;
  const auto wanted = [&](const Entry& entry) {
    return request.state() == v1::JOB_STATE_UNSPECIFIED || entry.job->state() == request.state();
  };
  const auto take = [&](const Entry& entry) ABSL_SHARED_LOCKS_REQUIRED(mutex_) {
    *page.add_jobs() = Describe(entry, Job::Detail::kOutline);
  };
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(*page.mutable_next_page_token(),
                         jobs_.Page(request.page_size(), request.page_token(), wanted, take));
  return page;
}

absl::StatusOr<v1::Job> JobManager::Cancel(const std::string& id) {
  absl::ReleasableMutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(const Entry* entry, Lookup(id));
  if (!queue_.Remove(entry->ticket)) {
    if (const auto run = running_.find(id); run != running_.end()) run->second.request_stop();
    return Describe(*entry, Job::Detail::kFull);
  }
  const std::shared_ptr<Job> job = entry->job;
  job->MarkWithdrawn();
  Dispatch();  // It may have held up jobs that need less room.
  lock.Release();
  spdlog::info("{} was cancelled in the queue", id);
  job->AnnounceEnd();
  return job->Describe(Job::Detail::kFull);
}

absl::Status JobManager::Delete(const std::string& id) {
  SCNPG_RETURN_IF_ERROR(Cancel(id).status());
  std::shared_ptr<Job> deleted;  // Outlives the lock, since freeing it can take a while.
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(Entry * entry, Lookup(id));
  deleted = std::move(entry->job);
  ids_by_request_.erase(entry->request_id);
  jobs_.Erase(id);
  return absl::OkStatus();
}

absl::StatusOr<ResultPtr> JobManager::ResultOf(const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> job, Find(id));
  return job->result();
}

absl::StatusOr<v1::Model> JobManager::SelectedModel(const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const ResultPtr result, ResultOf(id));
  return ModelOf(*result, result->selected());
}

absl::StatusOr<std::shared_ptr<const Job>> JobManager::Find(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(const Entry* entry, Lookup(id));
  return entry->job;
}

int JobManager::QueuePosition(const Job& job) {
  const absl::MutexLock lock(&mutex_);
  const Entry* entry = jobs_.Find(job.id());
  return entry == nullptr ? 0 : queue_.Position(entry->ticket);
}

void JobManager::Shutdown() {
  std::vector<std::shared_ptr<Job>> withdrawn;
  {
    const absl::MutexLock lock(&mutex_);
    closed_ = true;
    while (!queue_.empty()) withdrawn.emplace_back(queue_.Pop().job)->MarkWithdrawn();
    for (auto& [id, stop] : running_) stop.request_stop();
    const auto idle = [this]() ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return running_.empty(); };
    mutex_.Await(absl::Condition(&idle));
  }
  for (const std::shared_ptr<Job>& job : withdrawn) job->AnnounceEnd();
}

absl::StatusOr<JobManager::Entry*> JobManager::Lookup(const std::string& id) {
  if (Entry* entry = jobs_.Find(id)) return entry;
  return Error(Reason::kJobNotFound, "there is no job %s", Quoted(id));
}

const JobManager::Entry* JobManager::Submitted(const std::string& request_id) {
  const auto found = ids_by_request_.find(request_id);
  return found == ids_by_request_.end() ? nullptr : jobs_.Find(found->second);
}

v1::Job JobManager::Describe(const Entry& entry, Job::Detail detail) const {
  v1::Job job = entry.job->Describe(detail);
  job.set_queue_position(queue_.Position(entry.ticket));
  return job;
}

}  // namespace scnpg::server
