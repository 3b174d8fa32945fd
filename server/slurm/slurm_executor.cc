#include "server/slurm/slurm_executor.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <functional>
#include <limits>
#include <optional>
#include <utility>

#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/slurm/remote_job.h"
#include "server/store/open_file.h"

namespace scnpg::server {
namespace {

constexpr size_t kChunkBytes = 2 * kMiB;
// What a row of the catalogue can hold.
constexpr int64_t kLargestOutcome = 900 * kMiB;
// Workers report four times a second, or as often as keeps all of them to this rate together.
constexpr double kShortestPause = 0.25;
constexpr double kReportsPerSecond = 1000;

struct Allotment {
  Budget::Claim claim;
  // Of a job that is picked up.
  std::vector<storage::v1::Part> parts;
};

void WarnIfFailed(const char* event, const absl::Status& status) {
  if (!status.ok()) Log(Level::kWarn, event, {{"error", ErrorText(status)}});
}

}  // namespace

struct SlurmExecutor::Run {
  Run(Allotment& allotment, Work given, RemoteJob::Settings settings, std::function<void()> wake)
      : claim(std::move(allotment.claim)),
        work(std::move(given)),
        job(work.job, std::move(allotment.parts), settings),
        on_stop(work.monitor.stop, std::move(wake)) {}

  // Workers' calls touch only `job`.
  Budget::Claim claim;
  Work work;
  RemoteJob job;
  std::stop_callback<std::function<void()>> on_stop;
};

struct SlurmExecutor::Caller {
  RunPtr run;
  WorkerToken token;
};

SlurmExecutor::SlurmExecutor(const SlurmOptions& options, int64_t max_losses, Store& store)
    : store_(store),
      max_losses_(max_losses),
      poll_interval_(std::min(options.poll_interval, absl::Hours(1))),
      slurm_(options, detached_.get_token()),
      places_(options.max_jobs),
      thread_([this](const std::stop_token& stop) { Loop(stop); }) {}

void SlurmExecutor::Open(const std::string& address) {
  {
    const absl::MutexLock lock(&mutex_);
    address_ = address;
  }
  Wake();
}

Resources SlurmExecutor::capacity() const {
  return {std::numeric_limits<int>::max(), std::numeric_limits<int64_t>::max()};
}

Executor::Room SlurmExecutor::Reserve(const Resources& /*needs*/) {
  Budget::Claim claim(places_);
  if (!claim.GrowTo(1)) return nullptr;
  return std::make_shared<Allotment>(Allotment{std::move(claim), {}});
}

absl::StatusOr<Executor::Room> SlurmExecutor::Reclaim(int64_t job) {
  SCNPG_ASSIGN_OR_RETURN(std::vector<storage::v1::Part> parts, store_.jobs().PartsOf(job));
  if (parts.empty()) return Room();
  Budget::Claim claim(places_);
  // If the limit has been lowered, the job is with Slurm all the same.
  std::ignore = claim.GrowTo(1);
  return std::make_shared<Allotment>(Allotment{std::move(claim), std::move(parts)});
}

void SlurmExecutor::Start(Room room, Work work) {
  // Outcomes take several times their wire size once they are parsed, copied and merged.
  const RemoteJob::Settings settings{max_losses_, work.monitor.checkpoint_seconds,
                                     std::min(kLargestOutcome, store_.memory().capacity() / 8)};
  const int64_t sequence = work.job->sequence();
  auto run = std::make_shared<Run>(*static_cast<Allotment*>(room.get()), std::move(work), settings,
                                   [this] { Wake(); });
  {
    const absl::MutexLock lock(&mutex_);
    runs_[sequence] = std::move(run);
  }
  Wake();
}

void SlurmExecutor::Detach() {
  detached_.request_stop();
  Wake();
}

void SlurmExecutor::Wake() {
  const absl::MutexLock lock(&mutex_);
  woken_ = true;
  changed_.Notify();
}

void SlurmExecutor::Loop(const std::stop_token& stop) {
  const std::stop_callback wake(stop, [this] { Wake(); });
  while (!stop.stop_requested()) {
    std::vector<RunPtr> runs;
    std::string address;
    {
      const absl::MutexLock lock(&mutex_);
      const bool idle = address_.empty() || (runs_.empty() && unwanted_.empty());
      const absl::Duration pause =
          idle ? absl::Hours(1) : std::max(next_poll_ - SteadyNow(), absl::ZeroDuration());
      if (!woken_) changed_.WaitFor(mutex_, pause);
      woken_ = false;
      for (const auto& [sequence, run] : runs_) runs.push_back(run);
      address = address_;
      // There is nothing to ask about before the first submission.
      if (idle && trouble_.ok())
        next_poll_ = std::max(next_poll_, SteadyNow() + poll_interval_ / 10);
    }
    if (!address.empty() && SteadyNow() >= next_poll_) Poll(runs);
    for (const RunPtr& run : runs) Advance(*run, address);
    int64_t workers = 0;
    for (const RunPtr& run : runs) workers += run->job.started_parts();
    workers_ = workers;
  }
}

void SlurmExecutor::Poll(const std::vector<RunPtr>& runs) {
  const absl::StatusOr<SlurmTasks> tasks = slurm_.List();
  next_poll_ = SteadyNow() + poll_interval_;
  trouble_ = tasks.status();
  if (detached_.stop_requested()) return;
  WarnIfFailed("squeue failed", tasks.status());
  if (!tasks.ok()) return;
  for (const RunPtr& run : runs) WarnIfFailed("task not stored", run->job.Observe(*tasks));
  FindStrays(*tasks, runs);
  CancelUnwanted();
}

// A submission can arrive after it was given up, and a server can end before it has cancelled one.
// A stray that starts is refused and ends, but Slurm may hold one back for ever.
void SlurmExecutor::FindStrays(const SlurmTasks& tasks, const std::vector<RunPtr>& runs) {
  std::set<std::string> seen;
  for (const RunPtr& run : runs) seen.merge(run->job.Submissions());
  for (const auto& [key, task] : tasks) {
    const std::string& name = key.first;
    if (task.phase != SlurmTask::Phase::kWaiting || !seen.insert(name).second) continue;
    // The user may have other servers.
    if (store_.jobs().Get(JobOfSubmission(name)).ok()) unwanted_.insert(name);
  }
}

void SlurmExecutor::Advance(Run& run, const std::string& address) {
  // In this order, since a shutdown detaches first and then stops every job.
  const bool stopped = run.work.monitor.stop.stop_requested();
  if (detached_.stop_requested()) {
    Finish(run, Error(Reason::kCancelled, "the server is shutting down"));
    return;
  }
  if (address.empty()) return;
  if (stopped) run.job.Cancel();
  if (run.work.load != nullptr) {
    const absl::Status prepared = CatchExceptions([&] {
      SCNPG_ASSIGN_OR_RETURN(Task task, std::exchange(run.work.load, nullptr)());
      return run.job.Prepare(std::move(task));
    });
    if (!prepared.ok()) run.job.Fail(prepared);
  }
  if (trouble_.ok()) {
    trouble_ = Submit(run, address);
    WarnIfFailed("submission put off", trouble_);
  } else {
    run.job.NoteDelay(trouble_).IgnoreError();  // The trouble may be the disk.
  }
  std::optional<absl::StatusOr<WholeResult>> outcome = run.job.Conclude();
  unwanted_.merge(run.job.TakeUnwanted());
  CancelUnwanted();
  if (outcome) Finish(run, *std::move(outcome));
}

absl::Status SlurmExecutor::Submit(Run& run, const std::string& address) {
  SCNPG_ASSIGN_OR_RETURN(const std::optional<Submission> submission, run.job.BeginAttempts());
  if (!submission) return absl::OkStatus();
  const absl::StatusOr<std::string> id = slurm_.Submit(*submission, address);
  SCNPG_RETURN_IF_ERROR(run.job.NoteSubmitted(*submission, id));
  if (id.ok()) {
    Log(Level::kInfo, "tasks submitted",
        {{"job", run.work.job->id()},
         {"slurm_id", *id},
         {"count", std::ssize(submission->tokens)}});
  }
  return absl::IsUnavailable(id.status()) ? id.status() : absl::OkStatus();
}

// Should this fail for good, the workers still end at their next call.
void SlurmExecutor::CancelUnwanted() {
  while (trouble_.ok() && !unwanted_.empty()) {
    const absl::Status cancelled = slurm_.Cancel(*unwanted_.begin());
    WarnIfFailed("scancel failed", cancelled);
    if (absl::IsUnavailable(cancelled)) trouble_ = cancelled;
    if (trouble_.ok()) unwanted_.erase(unwanted_.begin());
  }
}

void SlurmExecutor::Finish(Run& run, absl::StatusOr<WholeResult> outcome) {
  {
    const absl::MutexLock lock(&mutex_);
    runs_.erase(run.work.job->sequence());
  }
  run.claim.ShrinkTo(0);
  if (outcome.ok()) {
    run.work.on_done(CutIntoPieces(*std::move(outcome)));
  } else {
    run.work.on_done(outcome.status());
  }
}

absl::StatusOr<SlurmExecutor::Caller> SlurmExecutor::Identify(const std::string& token) {
  std::optional<WorkerToken> parsed = WorkerToken::Parse(token);
  if (!parsed) return NoSuchAttempt();
  const absl::MutexLock lock(&mutex_);
  if (detached_.stop_requested())
    return Error(Reason::kShuttingDown, "the server is shutting down");
  const auto found = runs_.find(parsed->job);
  if (found == runs_.end()) return NoSuchAttempt();
  return Caller{found->second, *std::move(parsed)};
}

absl::StatusOr<worker::v1::Task> SlurmExecutor::GetTask(const std::string& token,
                                                        const worker::v1::GetTaskRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Caller caller, Identify(token));
  return caller.run->job.GetTask(caller.token, request.node());
}

absl::StatusOr<worker::v1::ReadDatasetResponse> SlurmExecutor::ReadDataset(
    const std::string& token, const worker::v1::ReadDatasetRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Caller caller, Identify(token));
  // Only an id from the catalogue ever becomes part of a path.
  SCNPG_RETURN_IF_ERROR(caller.run->job.CheckDataset(caller.token, request.id()));
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file,
                         OpenFile::Open(store_.folder()->datasets() / request.id(), O_RDONLY));
  worker::v1::ReadDatasetResponse response;
  std::string& data = *response.mutable_data();
  data.resize(kChunkBytes);
  const ssize_t size = pread(file.descriptor(), data.data(), data.size(), request.offset());
  if (size < 0) return StorageError("read the dataset", errno);
  data.resize(size);
  return response;
}

absl::StatusOr<worker::v1::ReportProgressResponse> SlurmExecutor::ReportProgress(
    const std::string& token, const worker::v1::ReportProgressRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Caller caller, Identify(token));
  SCNPG_ASSIGN_OR_RETURN(const bool stop, caller.run->job.Report(caller.token, request));
  worker::v1::ReportProgressResponse response;
  response.set_stop(stop);
  response.set_pause_seconds(
      std::max(kShortestPause, static_cast<double>(workers_) / kReportsPerSecond));
  return response;
}

absl::StatusOr<worker::v1::SendOutcomeResponse> SlurmExecutor::SendOutcome(
    const std::string& token, const worker::v1::SendOutcomeRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Caller caller, Identify(token));
  SCNPG_ASSIGN_OR_RETURN(const int64_t offset, caller.run->job.AddOutcome(caller.token, request));
  if (request.last()) Wake();
  worker::v1::SendOutcomeResponse response;
  response.set_offset(offset);
  return response;
}

}  // namespace scnpg::server
