#include "server/jobs/thread_executor.h"

#include <algorithm>
#include <memory>
#include <stop_token>
#include <utility>

#include "server/base/errors.h"
#include "server/jobs/job_journal.h"
#include "server/task/baselines.h"
#include "solver/base/interrupt.h"

namespace scnpg::server {
namespace {

absl::StatusOr<v1::Solution> SelectedOf(const JobResult& result, const Job& job,
                                        ResultStore& results) {
  const int place = result.head.result().selected();
  if (const v1::Solution* const unsaved = result.unsaved.Find(place)) return *unsaved;
  SCNPG_ASSIGN_OR_RETURN(const storage::v1::Solutions piece,
                         results.PieceOf(job.sequence(), place));
  return piece.solutions(place - piece.first());
}

// For a task of paths, which is stored as it goes.
absl::StatusOr<JobResult> RunWithJournal(const Task& task, const Executor::Work& work,
                                         ResultStore& results) {
  Monitor monitor = work.monitor;
  Job& job = *work.job;
  const Stopwatch stopwatch(work.clock);
  SCNPG_ASSIGN_OR_RETURN(Plan plan, MakePlan(task));
  CountEarlierTime(job.earlier_seconds(), plan.options.stop);
  Report report(task, plan);
  JobJournal journal(
      job, report,
      monitor.on_checkpoint ? absl::Seconds(monitor.checkpoint_seconds) : absl::InfiniteDuration());
  SCNPG_RETURN_IF_ERROR(journal.ReadEarlierWork(results));
  const std::stop_callback pass_on(monitor.stop, [&] { journal.stop().request_stop(); });
  monitor.stop = journal.stop().get_token();

  SolverTask solver_task = plan.task();
  solver_task.journal = &journal;
  solver_task.clock = work.clock;
  Result solved = RunAllParts(solver_task, monitor);
  solved.solve_seconds = job.earlier_seconds() + stopwatch.seconds();
  SCNPG_ASSIGN_OR_RETURN(JobResult result, journal.Finish(solved));
  if (task.spec.problem().loss().has_cox()) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution selected, SelectedOf(result, job, results));
    AddBaselines(plan, selected, *result.head.mutable_result());
  }
  return result;
}

absl::StatusOr<JobResult> Run(Executor::Work& work, ResultStore& results) {
  SCNPG_ASSIGN_OR_RETURN(Task task, std::exchange(work.load, nullptr)());
  task.memory_bytes = work.memory_bytes;
  if (FollowsGrid(task.spec)) return RunWithJournal(task, work, results);
  SCNPG_ASSIGN_OR_RETURN(WholeResult whole, RunTask(task, work.monitor));
  return CutIntoPieces(std::move(whole));
}

}  // namespace

class ThreadExecutor::Claims final : public Reservation {
 public:
  Claims(ThreadExecutor& owner, int threads)
      : Reservation(owner),
        owner_(owner),
        threads_(threads),
        workers_(owner.workers_),
        memory_(owner.memory_) {}
  ~Claims() override { SetPaused(false); }

  bool Take(int64_t bytes) { return workers_.GrowTo(threads_) && memory_.GrowTo(bytes); }

  bool LendWorkers() override {
    SetPaused(true);
    if (owner_.pool_.GrowTo(owner_.capacity().threads + 1 + owner_.paused_tasks_)) {
      workers_.ShrinkTo(0);
    } else {
      SetPaused(false);
    }
    return paused_;
  }

  bool RegainWorkers() override {
    if (workers_.GrowTo(threads_)) SetPaused(false);
    return !paused_;
  }

 private:
  void SetPaused(bool paused) {
    if (std::exchange(paused_, paused) != paused) owner_.paused_tasks_ += paused ? 1 : -1;
  }

  ThreadExecutor& owner_;
  const int threads_;
  Budget::Claim workers_;
  Budget::Claim memory_;
  bool paused_ = false;
};

Resources ThreadExecutor::capacity() const {
  return {static_cast<int>(workers_.capacity()), memory_.capacity()};
}

ReservationPtr ThreadExecutor::Reserve(const Resources& needs) {
  auto claims = std::make_shared<Claims>(*this, needs.threads);
  return claims->Take(needs.memory_bytes) ? claims : nullptr;
}

Shortage ThreadExecutor::ShortageFor(const Resources& needs) const {
  const int64_t lacking = needs.threads + workers_.used() - workers_.capacity();
  return {.workers = static_cast<int>(std::max<int64_t>(lacking, 0)),
          .memory = needs.memory_bytes > memory_.capacity() - memory_.used()};
}

void ThreadExecutor::Start(ReservationPtr reservation, Work work) {
  pool_.Post([this, reservation = std::move(reservation), work = std::move(work)]() mutable {
    absl::StatusOr<JobResult> result = CatchExceptions([&] { return Run(work, results_); });
    reservation.reset();
    work.on_done(std::move(result));
  });
}

}  // namespace scnpg::server
