#include "server/jobs/thread_executor.h"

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
absl::StatusOr<JobResult> RunWithJournal(const Task& task, Monitor monitor, Job& job,
                                         ResultStore& results) {
  const Stopwatch stopwatch;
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
  if (FollowsGrid(task.spec)) {
    return RunWithJournal(task, work.monitor, *work.job, results);
  }
  SCNPG_ASSIGN_OR_RETURN(WholeResult whole, RunTask(task, work.monitor));
  return CutIntoPieces(std::move(whole));
}

}  // namespace

Resources ThreadExecutor::capacity() const {
  return {static_cast<int>(workers_.capacity()), memory_.capacity()};
}

Executor::Room ThreadExecutor::Reserve(const Resources& needs) {
  Budget::Claim workers(workers_);
  Budget::Claim memory(memory_);
  if (!workers.GrowTo(needs.threads) || !memory.GrowTo(needs.memory_bytes)) return nullptr;
  return std::make_shared<std::pair<Budget::Claim, Budget::Claim>>(std::move(workers),
                                                                   std::move(memory));
}

void ThreadExecutor::Start(Room room, Work work) {
  pool_.Post([this, room = std::move(room), work = std::move(work)]() mutable {
    absl::StatusOr<JobResult> result = CatchExceptions([&] { return Run(work, results_); });
    room.reset();
    work.on_done(std::move(result));
  });
}

}  // namespace scnpg::server
