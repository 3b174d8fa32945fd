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
#include "server/slurm/refusal.h"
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

struct Allotment final : Reservation {
  Allotment(Executor& owner, Budget& places) : Reservation(owner), claim(places) {}

  Budget::Claim claim;
  // Of a job that is picked up.
  std::vector<storage::v1::Part> parts;
};

void WarnOnError(const char* event, const absl::Status& status) {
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
  bool finished = false;
  RemoteJob job;
  std::stop_callback<std::function<void()>> on_stop;
};

// A worker that calls.
struct SlurmExecutor::Visitor {
  RunPtr run;
  WorkerToken token;
};

SlurmExecutor::SlurmExecutor(const SlurmOptions& options, int64_t max_losses, Store& store)
    : store_(store),
      max_losses_(max_losses),
      max_tasks_(options.max_tasks),
      poll_interval_(std::min(options.poll_interval, absl::Hours(1))),
      slurm_(options, detached_.get_token()),
      places_(options.max_jobs),
      pace_(poll_interval_),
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

ReservationPtr SlurmExecutor::Reserve(const Resources& /*needs*/) {
  auto allotment = std::make_shared<Allotment>(*this, places_);
  return allotment->claim.GrowTo(1) ? allotment : nullptr;
}

absl::StatusOr<ReservationPtr> SlurmExecutor::Reclaim(int64_t job) {
  auto allotment = std::make_shared<Allotment>(*this, places_);
  SCNPG_ASSIGN_OR_RETURN(allotment->parts, store_.jobs().PartsOf(job));
  if (allotment->parts.empty()) return nullptr;
  for (const storage::v1::Part& part : allotment->parts) {
    if (!part.attempt().cluster().empty()) slurm_.AddCluster(part.attempt().cluster());
  }
  // If the limit has been lowered, the job is with Slurm all the same.
  std::ignore = allotment->claim.GrowTo(1);
  return allotment;
}

void SlurmExecutor::Start(ReservationPtr reservation, Work work) {
  // Outcomes take several times their wire size once they are parsed, copied and merged.
  const RemoteJob::Settings settings{max_losses_, work.monitor.checkpoint_seconds,
                                     std::min(kLargestOutcome, store_.memory().capacity() / 8)};
  const int64_t sequence = work.job->sequence();
  auto run = std::make_shared<Run>(dynamic_cast<Allotment&>(*reservation), std::move(work),
                                   settings, [this] { Wake(); });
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

template <typename Command, typename Take>
void SlurmExecutor::RunAside(ThreadPool& pool, const Command& command, const Take& take) {
  pool.Post([this, command, take] {
    const auto answer = CatchExceptions(command);
    const absl::MutexLock lock(&mutex_);
    answers_.emplace_back([take, answer] { take(answer); });
    woken_ = true;
    changed_.Notify();
  });
}

std::vector<SlurmExecutor::RunPtr> SlurmExecutor::Runs() {
  const absl::MutexLock lock(&mutex_);
  std::vector<RunPtr> runs;
  runs.reserve(runs_.size());
  for (const auto& [sequence, run] : runs_) runs.push_back(run);
  return runs;
}

void SlurmExecutor::Loop(const std::stop_token& stop) {
  const std::stop_callback wake(stop, [this] { Wake(); });
  while (!stop.stop_requested()) {
    std::vector<std::function<void()>> answers;
    std::string address;
    {
      const absl::MutexLock lock(&mutex_);
      const bool idle = address_.empty() || (runs_.empty() && unwanted_.empty());
      // The answer of a command wakes the thread too.
      const absl::Duration pause = idle || asking_ || detached_.stop_requested()
                                       ? absl::Hours(1)
                                       : std::max(next_poll_ - SteadyNow(), absl::ZeroDuration());
      if (!woken_) changed_.WaitFor(mutex_, pause);
      woken_ = false;
      answers.swap(answers_);
      address = address_;
      // There is nothing to ask about before the first submission.
      if (idle && trouble_.ok())
        next_poll_ = std::max(next_poll_, SteadyNow() + poll_interval_ / 10);
    }
    // A shutdown breaks commands off, and the next server finds out what became of them.
    if (!detached_.stop_requested()) {
      for (const std::function<void()>& take : answers) take();
    }
    for (const RunPtr& run : Runs()) Advance(*run, /*open=*/!address.empty());
    if (address.empty() || detached_.stop_requested()) continue;
    SubmitNext(address);
    if (!asking_) SteadyNow() >= next_poll_ ? Poll() : CancelNext();
  }
}

void SlurmExecutor::Advance(Run& run, bool open) {
  // In this order, since a shutdown detaches first and then stops every job.
  const bool stopped = run.work.monitor.stop.stop_requested();
  if (detached_.stop_requested()) {
    Finish(run, Error(Reason::kCancelled, "the server is shutting down"));
    return;
  }
  if (!open) return;
  if (stopped) run.job.Cancel();
  if (run.work.load != nullptr) {
    const absl::Status prepared = CatchExceptions([&] {
      SCNPG_ASSIGN_OR_RETURN(Task task, std::exchange(run.work.load, nullptr)());
      return run.job.Prepare(std::move(task));
    });
    if (!prepared.ok()) run.job.Fail(prepared);
  }
  std::optional<absl::StatusOr<WholeResult>> outcome = run.job.Conclude();
  unwanted_.merge(run.job.TakeUnwanted());
  if (outcome) Finish(run, *std::move(outcome));
}

void SlurmExecutor::SubmitNext(const std::string& address) {
  const std::vector<RunPtr> runs = Runs();
  int64_t workers = 0;
  int64_t tasks = 0;
  for (const RunPtr& run : runs) {
    workers += run->job.started_parts();
    tasks += run->job.submitted_parts();
  }
  workers_ = workers;
  if (tasks < std::exchange(tasks_, tasks)) pace_.NoteEndedTask();
  // Most answers come too soon to be worth a word.
  if (!submitting_.empty() && SteadyNow() - submitted_at_ < poll_interval_) return;

  absl::Status delay = pace_.Delay(SteadyNow());
  if (!submitting_.empty())
    delay = absl::UnavailableError("sbatch has yet to answer an earlier submission");
  delay.Update(trouble_);
  if (tasks >= max_tasks_) {
    delay.Update(
        absl::UnavailableError("as many tasks are with Slurm as may be: --slurm-max-tasks"));
  }
  for (const RunPtr& run : runs) {
    if (!delay.ok()) {
      run->job.NoteDelay(delay).IgnoreError();  // The trouble may be the disk.
      continue;
    }
    const absl::StatusOr<std::optional<Submission>> begun = run->job.BeginAttempts(
        std::min(pace_.most_tasks(), max_tasks_ - tasks), pace_.longest_array());
    delay = trouble_ = begun.status();
    WarnOnError("submission put off", delay);
    if (!begun.ok() || !begun->has_value()) continue;
    const Submission submission = begun.value().value_or(Submission());
    submitting_ = submission.name;
    submitted_at_ = SteadyNow();
    RunAside(
        submitter_, [this, submission, address] { return slurm_.Submit(submission, address); },
        [this, run, submission](const auto& receipt) { NoteAnswer(*run, submission, receipt); });
    return;
  }
}

void SlurmExecutor::NoteAnswer(Run& run, const Submission& submission,
                               const absl::StatusOr<SlurmReceipt>& receipt) {
  submitting_.clear();
  pace_.Note(submission, receipt.status(), SteadyNow());
  if (receipt.ok()) {
    tasks_ += std::ssize(submission.tokens);
    Log(Level::kInfo, "tasks submitted",
        {{"job", run.work.job->id()},
         UserField(run.work.job->owner()),
         {"slurm_id", receipt->id},
         {"count", std::ssize(submission.tokens)}});
  } else {
    WarnOnError("submission put off", pace_.Delay(SteadyNow()));
  }
  if (!run.finished) trouble_.Update(run.job.NoteSubmitted(submission, receipt));
}

void SlurmExecutor::Poll() {
  // Only of these does it mean anything if the list lacks them.
  std::set<std::string> settled;
  for (const RunPtr& run : Runs()) settled.merge(run->job.Submissions());
  settled.erase(submitting_);
  asking_ = true;
  RunAside(
      asker_, [this] { return slurm_.List(); },
      [this, settled](const auto& tasks) { NoteList(tasks, settled); });
}

void SlurmExecutor::NoteList(const absl::StatusOr<SlurmTasks>& tasks,
                             const std::set<std::string>& settled) {
  asking_ = false;
  next_poll_ = SteadyNow() + poll_interval_;
  trouble_ = tasks.status();
  WarnOnError("squeue failed", tasks.status());
  if (!tasks.ok()) return;
  for (const RunPtr& run : Runs())
    WarnOnError("task not stored", run->job.Observe(*tasks, settled));
  FindStrays(*tasks, settled);
}

// A submission can arrive after it was given up, and a server can end before it has cancelled one.
// A stray that starts is refused and ends, but Slurm may hold one back for ever.
void SlurmExecutor::FindStrays(const SlurmTasks& tasks, std::set<std::string> known) {
  for (const RunPtr& run : Runs()) known.merge(run->job.Submissions());
  for (const auto& [key, task] : tasks) {
    const std::string& name = key.first;
    if (task.phase != SlurmTask::Phase::kWaiting || !known.insert(name).second) continue;
    // The user may have other servers.
    if (store_.jobs().Get(Caller::Unrestricted(), JobOfSubmission(name)).ok())
      unwanted_.insert(name);
  }
}

// Should this fail for good, the workers still end at their next call.
void SlurmExecutor::CancelNext() {
  // A cancellation must not overtake its submission.
  const auto next = std::ranges::find_if(
      unwanted_, [this](const std::string& name) { return name != submitting_; });
  if (!trouble_.ok() || next == unwanted_.end()) return;
  asking_ = true;
  RunAside(
      asker_, [this, name = *next] { return slurm_.Cancel(name); },
      [this, name = *next](const absl::Status& answer) {
        asking_ = false;
        WarnOnError("scancel failed", answer);
        if (answer.ok() || ClassifyRefusal(answer) == SlurmRefusal::kFinal) {
          unwanted_.erase(name);
        } else {
          trouble_ = answer;
        }
      });
}

void SlurmExecutor::Finish(Run& run, absl::StatusOr<WholeResult> outcome) {
  {
    const absl::MutexLock lock(&mutex_);
    runs_.erase(run.work.job->sequence());
  }
  run.finished = true;
  run.claim.ShrinkTo(0);
  if (outcome.ok()) {
    run.work.on_done(CutIntoPieces(*std::move(outcome)));
  } else {
    run.work.on_done(outcome.status());
  }
}

absl::StatusOr<SlurmExecutor::Visitor> SlurmExecutor::Identify(const std::string& token) {
  std::optional<WorkerToken> parsed = WorkerToken::Parse(token);
  if (!parsed) return NoSuchAttempt();
  const absl::MutexLock lock(&mutex_);
  if (detached_.stop_requested())
    return Error(Reason::kShuttingDown, "the server is shutting down");
  const auto found = runs_.find(parsed->job);
  if (found == runs_.end()) return NoSuchAttempt();
  return Visitor{found->second, *std::move(parsed)};
}

absl::StatusOr<worker::v1::Task> SlurmExecutor::GetTask(const std::string& token,
                                                        const worker::v1::GetTaskRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Visitor visitor, Identify(token));
  return visitor.run->job.GetTask(visitor.token, request.node());
}

absl::StatusOr<worker::v1::ReadDatasetResponse> SlurmExecutor::ReadDataset(
    const std::string& token, const worker::v1::ReadDatasetRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Visitor visitor, Identify(token));
  // Only an id from the catalogue ever becomes part of a path.
  SCNPG_RETURN_IF_ERROR(visitor.run->job.CheckDataset(visitor.token, request.id()));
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
  SCNPG_ASSIGN_OR_RETURN(const Visitor visitor, Identify(token));
  SCNPG_ASSIGN_OR_RETURN(const bool stop, visitor.run->job.Report(visitor.token, request));
  worker::v1::ReportProgressResponse response;
  response.set_stop(stop);
  response.set_pause_seconds(
      std::max(kShortestPause, static_cast<double>(workers_) / kReportsPerSecond));
  return response;
}

absl::StatusOr<worker::v1::SendOutcomeResponse> SlurmExecutor::SendOutcome(
    const std::string& token, const worker::v1::SendOutcomeRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(const Visitor visitor, Identify(token));
  SCNPG_ASSIGN_OR_RETURN(const int64_t offset, visitor.run->job.AddOutcome(visitor.token, request));
  if (request.last()) Wake();
  worker::v1::SendOutcomeResponse response;
  response.set_offset(offset);
  return response;
}

}  // namespace scnpg::server
