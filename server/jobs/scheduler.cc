#include "server/jobs/scheduler.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/messages.h"
#include "server/base/random_text.h"
#include "server/base/text.h"
#include "server/jobs/submission.h"
#include "server/task/defaults.h"
#include "server/task/plan.h"

namespace scnpg::server {
namespace {

// Random, so that an id from another server does not name a job here.
std::string NewJobId() { return "job-" + RandomHex(16); }

// For a write that the job can do without.
void WarnIfFailed(const char* event, const Job& job, const absl::Status& status) {
  if (!status.ok()) Log(Level::kWarn, event, {{"job", job.id()}, {"error", ErrorText(status)}});
}

void LogEnd(const v1::Job& job) {
  if (job.state() == v1::JOB_STATE_FAILED) {
    Log(Level::kWarn, "job failed",
        {{"job", job.id()}, UserField(job.owner()), {"error", job.error()}});
    return;
  }
  Log(Level::kInfo, "job ended",
      {{"job", job.id()},
       UserField(job.owner()),
       {"termination", v1::Termination_Name(job.termination())},
       {"iterations", job.last_iteration().iteration()},
       {"seconds", job.last_iteration().seconds()}});
}

// Until a job runs again, its last iteration is that of its checkpoint.
bool HasCheckpoint(const v1::Job& job) { return job.last_iteration().iteration() > 0; }

absl::Status CheckMemory(int64_t bytes, const Executor& executor) {
  if (bytes <= executor.capacity().memory_bytes) return absl::OkStatus();
  return Error(Reason::kTooLarge,
               "the job needs about %s of memory, and this server has %s for jobs (--memory)",
               FormatBytes(bytes), FormatBytes(executor.capacity().memory_bytes));
}

}  // namespace

Scheduler::Scheduler(Store& store, Executor& executor, SchedulerOptions options)
    : store_(store), executor_(executor), options_(std::move(options)) {}

absl::Status Scheduler::Recover() {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<JobRow> rows, store_.jobs().Recover());
  const absl::MutexLock lock(&mutex_);
  for (const JobRow& row : rows) {
    absl::StatusOr<ReservationPtr> reclaimed = HasEnded(row.record.state())
                                                   ? MakeError(Reason::kDamaged, row.record.error())
                                                   : executor_.Reclaim(row.sequence);
    // A damaged job fails alone.
    if (!reclaimed.ok() && !absl::IsDataLoss(reclaimed.status())) return reclaimed.status();
    if (reclaimed.ok() && *reclaimed != nullptr) {
      const EntryPtr entry = Hold(row);
      entry->runs_here = false;
      entry->cancelled = row.cancelling;
      if (row.cancelling) entry->stop.request_stop();
      Launch(entry, *std::move(reclaimed), /*picked_up=*/true);
      continue;
    }
    absl::Status obstacle =
        reclaimed.ok() ? CheckMemory(row.memory_bytes, executor_) : reclaimed.status();
    if (row.crashes >= options_.max_crashes) {
      obstacle = Error(Reason::kInternal,
                       "the server died %d times while it ran this job (--max-crashes), so the job "
                       "is not run again",
                       row.crashes);
    }
    if (obstacle.ok() && !row.cancelling) {
      Enqueue(row);
      continue;
    }
    const EntryPtr entry = Hold(row);
    if (obstacle.ok() && entry->runs_here && HasCheckpoint(row.record)) {
      LaunchToStop(entry);
      continue;
    }
    Retire(entry, entry->job->End(row.cancelling ? absl::CancelledError() : obstacle));
    entry->job->AnnounceEnd();
    LogEnd(entry->job->Describe());
  }
  if (!entries_.empty()) Log(Level::kInfo, "jobs recovered", {{"count", std::ssize(entries_)}});
  return absl::OkStatus();
}

absl::StatusOr<std::string> Scheduler::Add(const Caller& caller, const Task& task,
                                           const CheckedTask& checked,
                                           const std::string& request_id) {
  SCNPG_RETURN_IF_ERROR(CheckMemory(checked.memory_bytes, executor_));
  JobRow row;
  row.memory_bytes = checked.memory_bytes;
  row.record.set_id(NewJobId());
  row.record.set_state(v1::JOB_STATE_QUEUED);
  row.record.set_owner(caller.name());
  *row.record.mutable_spec() = Outline(task.spec);
  *row.record.mutable_resolved() = checked.resolved;
  *row.record.mutable_create_time() = Now();
  row.record.set_dataset_name(task.datasets.at(task.spec.dataset().id())->info.name());
  storage::v1::Order order;
  *order.mutable_spec() = task.spec;
  if (task.start) *order.mutable_start() = *task.start;
  std::vector<std::string> datasets;
  datasets.reserve(task.datasets.size());
  for (const auto& [id, dataset] : task.datasets) {
    datasets.push_back(id);
    row.data_bytes += dataset->info.size_bytes();
  }

  const absl::MutexLock lock(&mutex_);
  // A retry may have overtaken this request while its task was prepared.
  SCNPG_ASSIGN_OR_RETURN(std::string first, store_.jobs().Submitted(caller.name(), request_id));
  if (!first.empty()) return first;
  SCNPG_RETURN_IF_ERROR(CheckQueue(caller.user()));
  SCNPG_ASSIGN_OR_RETURN(row.sequence, store_.jobs().Add(row, request_id, order, datasets));
  Log(Level::kInfo, "job queued",
      {{"job", row.record.id()},
       UserField(caller.name()),
       {"name", task.spec.name()},
       {"dataset", task.spec.dataset().id()}});

  const EntryPtr entry = Enqueue(row);
  for (const auto& [id, dataset] : task.datasets) {
    if (dataset->is_stored) entry->warm.push_back(dataset);
  }
  Dispatch();
  entry->warm.clear();
  return row.record.id();
}

Scheduler::EntryPtr Scheduler::Hold(const JobRow& row) {
  auto entry = std::make_shared<Entry>();
  entry->job = std::make_shared<Job>(store_.jobs(), row, store_.limits().kept_iterations);
  // The server that accepted it may have had more workers.
  entry->needs = {std::min(row.record.spec().options().threads(), executor_.capacity().threads),
                  row.memory_bytes, row.data_bytes};
  entry->runs_here = executor_.RunsHere(entry->needs);
  if (options_.share_of) {
    entry->account = row.record.owner();
    entry->gives_way = entry->runs_here && FollowsGrid(row.record.spec());
  }
  entries_.emplace(row.record.id(), entry);
  return entry;
}

Scheduler::EntryPtr Scheduler::Enqueue(const JobRow& row) {
  EntryPtr entry = Hold(row);
  entry->suspect = row.crashes > 0 && row.crashes + 1 == options_.max_crashes;
  shares_.AdvanceTo(SteadyNow());
  entry->ticket = queue_.Push(entry->account, row.record.spec().priority(), entry);
  return entry;
}

absl::Status Scheduler::CheckQueue(const User& user) {
  if (closed_) return Error(Reason::kShuttingDown, "the server is shutting down");
  if (user.max_queued) {
    const auto paused = std::ranges::count_if(running_, [&user](const EntryPtr& entry) {
      return entry->paused && entry->account == user.name;
    });
    if (queue_.SizeOf(user.name) - paused >= *user.max_queued) {
      return Error(Reason::kOverQuota,
                   "you have as many queued jobs as you may (%d); wait for one to start, or cancel "
                   "one",
                   *user.max_queued);
    }
  }
  if (const int64_t limit = store_.limits().queued_jobs; queue_.size() >= limit) {
    return Error(Reason::kServerFull,
                 "the queue is at its limit of %d jobs (--max-queued); try again later", limit);
  }
  return absl::OkStatus();
}

bool Scheduler::IsQueued(const Entry& entry) const {
  return !entry.paused && queue_.OwnPosition(entry.ticket) > 0;
}

void Scheduler::Launch(const EntryPtr& entry, ReservationPtr reservation, bool picked_up) {
  running_.push_back(entry);
  entry->reservation = reservation;
  Charge(*entry, entry->needs.threads);
  WarnIfFailed("start not stored", *entry->job, entry->job->MarkRunning(picked_up));
  executor_.Start(std::move(reservation), WorkFor(entry));
}

// The solver then only describes the checkpoint. That takes a pass over the data, and so waits for
// neither a worker nor memory.
void Scheduler::LaunchToStop(const EntryPtr& entry) {
  entry->needs = {};
  Stop(*entry);
  Launch(entry, executor_.Reserve(entry->needs), /*picked_up=*/true);
}

void Scheduler::Stop(Entry& entry) {
  entry.cancelled = true;
  entry.stop.request_stop();
  // It needs only a moment to describe its best point, and waits for no worker.
  EndPause(entry);
  WarnIfFailed("cancellation not stored", *entry.job,
               store_.jobs().NoteCancelling(entry.job->sequence()));
}

void Scheduler::Retire(const EntryPtr& entry, const absl::Status& saved) {
  if (saved.ok()) {
    entries_.erase(entry->job->id());
    return;
  }
  unsaved_.push_back(entry);
  // The job has just given this memory back. Without it, no more jobs start than can be held.
  if (const auto result = entry->job->UnsavedResult().value_or(nullptr)) {
    const auto head = static_cast<int64_t>(result->head.SpaceUsedLong());
    std::ignore =
        entry->unsaved_memory.emplace(store_.memory()).GrowTo(head + result->unsaved.bytes());
  }
}

Executor::Work Scheduler::WorkFor(const EntryPtr& entry) {
  const std::shared_ptr<Job> job = entry->job;
  Executor::Work work;
  work.job = job;
  work.memory_bytes = entry->needs.memory_bytes;
  work.load = [this, job, threads = std::max(entry->needs.threads, 1),
               warm = std::move(entry->warm)] {
    return LoadTask(job->sequence(), threads, store_);
  };
  work.monitor.on_iteration = [job](const Iteration& iteration) { job->Report(iteration); };
  if (entry->gives_way) {
    // The solver's other threads wait for this one at the end of their own iterations.
    work.monitor.on_iteration = [this, entry, job](const Iteration& iteration) {
      job->Report(iteration);
      job->pause().Observe([&] { OnPause(entry); });
    };
    work.clock = [job] { return job->pause().RunningSeconds(); };
  }
  work.monitor.stop = entry->stop.get_token();
  if (store_.folder() != nullptr) {
    work.monitor.checkpoint_seconds = absl::ToDoubleSeconds(options_.checkpoint_interval);
    work.monitor.on_checkpoint = [job](const Coefficients& point) {
      WarnIfFailed("checkpoint not stored", *job, job->SaveCheckpoint(point));
    };
  }
  work.on_done = [this, entry](absl::StatusOr<JobResult> outcome) {
    OnDone(entry, std::move(outcome));
  };
  return work;
}

void Scheduler::OnDone(const EntryPtr& entry, absl::StatusOr<JobResult> outcome) {
  Job& job = *entry->job;
  if (outcome.ok() ? outcome->head.result().termination() == v1::TERMINATION_CANCELLED
                   : absl::IsCancelled(outcome.status())) {
    const absl::MutexLock lock(&mutex_);
    // The shutdown only interrupted the job or left it running, and the store has it as queued.
    if (closed_ && !(entry->cancelled && outcome.ok())) {
      EndRun(entry);
      return;
    }
  }
  const absl::Status saved = job.End(std::move(outcome));
  job.AnnounceEnd();
  const v1::Job record = job.Describe();
  LogEnd(record);
  WarnIfFailed("end not stored yet", job, saved);
  if (options_.on_end) options_.on_end(record);

  const absl::MutexLock lock(&mutex_);
  EndRun(entry);
  Retire(entry, saved);
  Dispatch();
}

void Scheduler::EndRun(const EntryPtr& entry) {
  Charge(*entry, 0);
  std::erase(running_, entry);
  run_ended_.SignalAll();
}

absl::Status Scheduler::Cancel(const std::string& id) {
  absl::ReleasableMutexLock lock(&mutex_);
  const auto found = entries_.find(id);
  if (found == entries_.end()) return absl::OkStatus();
  const EntryPtr entry = found->second;
  if (!IsQueued(*entry)) {
    Stop(*entry);
    return absl::OkStatus();
  }
  const bool has_point = !closed_ && entry->runs_here && HasCheckpoint(entry->job->Describe());
  if (has_point) {
    LaunchToStop(entry);
  } else {
    SCNPG_RETURN_IF_ERROR(entry->job->Withdraw());
    entries_.erase(found);
  }
  queue_.Remove(entry->ticket);
  Dispatch();  // It may have held up jobs that need less room.
  lock.Release();
  Log(Level::kInfo, "job withdrawn", {{"job", id}, UserField(entry->job->owner())});
  if (!has_point) entry->job->AnnounceEnd();
  return absl::OkStatus();
}

void Scheduler::Abandon(const std::string& id) {
  absl::ReleasableMutexLock lock(&mutex_);
  const auto found = entries_.find(id);
  if (found == entries_.end()) return;
  const EntryPtr entry = found->second;
  if (!IsQueued(*entry)) {
    Stop(*entry);
    return;
  }
  queue_.Remove(entry->ticket);
  Retire(entry, entry->job->End(absl::CancelledError()));
  Dispatch();
  lock.Release();
  entry->job->AnnounceEnd();
}

std::shared_ptr<Job> Scheduler::Find(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  const auto found = entries_.find(id);
  return found == entries_.end() ? nullptr : found->second->job;
}

double Scheduler::WorkerSecondsOf(const std::string& user) {
  const absl::MutexLock lock(&mutex_);
  return shares_.WorkerSeconds(user);
}

std::vector<v1::Job> Scheduler::Running() {
  const absl::MutexLock lock(&mutex_);
  std::vector<v1::Job> jobs;
  jobs.reserve(running_.size());
  for (const EntryPtr& entry : running_) jobs.push_back(entry->job->Describe());
  return jobs;
}

void Scheduler::Tend() {
  std::vector<EntryPtr> unsaved;
  {
    const absl::MutexLock lock(&mutex_);
    Dispatch();
    unsaved.swap(unsaved_);
  }
  for (const EntryPtr& entry : unsaved) {
    const absl::Status saved = entry->job->SaveEnd();
    const absl::MutexLock lock(&mutex_);
    Retire(entry, saved);
  }
}

void Scheduler::Shutdown() {
  const absl::MutexLock lock(&mutex_);
  if (!std::exchange(closed_, true) && !running_.empty()) {
    // This comes first, so that a solver that is slow to stop does not count as a crash. If the
    // disk is full, it will count as one.
    store_.jobs().Requeue().IgnoreError();
    executor_.Detach();
    for (const EntryPtr& entry : running_) {
      entry->stop.request_stop();
      EndPause(*entry);
    }
  }
  while (!running_.empty()) run_ended_.Wait(&mutex_);
}

bool Scheduler::closed() {
  const absl::MutexLock lock(&mutex_);
  return closed_;
}

}  // namespace scnpg::server
