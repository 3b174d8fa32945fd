#include "server/task/task.h"

#include <chrono>

#include "server/base/errors.h"
#include "server/task/baselines.h"
#include "server/task/defaults.h"
#include "server/task/plan.h"
#include "server/task/report.h"

namespace scnpg::server {
namespace {

// Makes the result of a resumed solve count from the start of its job.
void AddEarlierWork(const storage::v1::Checkpoint& checkpoint, v1::Result& result) {
  const v1::Iteration& done = checkpoint.iteration();
  result.set_solve_seconds(result.solve_seconds() + done.seconds());
  for (v1::Solution& solution : *result.mutable_solutions()) {
    solution.set_iterations(solution.iterations() + done.iteration());
    solution.set_solve_seconds(solution.solve_seconds() + done.seconds());
    solution.set_search_moves(solution.search_moves() + checkpoint.search_moves());
    v1::Certificate& certificate = *solution.mutable_certificate();
    certificate.set_support_fixed_from(certificate.support_fixed_from() + done.iteration());
  }
}

}  // namespace

absl::StatusOr<CheckedTask> CheckTask(const Task& task) {
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  return CheckedTask{plan.own_bytes() + BytesOfAllParts(plan.task()),
                     Resolved(Outline(task.spec), &plan)};
}

absl::StatusOr<v1::Result> RunTask(const Task& task, const Monitor& monitor) {
  const auto began = std::chrono::steady_clock::now();
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  const Result solved = RunAllParts(plan.task(), monitor);
  SCNPG_ASSIGN_OR_RETURN(v1::Result result, Report(task, plan).Whole(solved));
  AddBaselines(plan, result.solutions(result.selected()), result);
  result.set_solve_seconds(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  if (task.checkpoint) AddEarlierWork(*task.checkpoint, result);
  return result;
}

}  // namespace scnpg::server
