#include "server/task/task.h"

#include <chrono>
#include <utility>

#include "server/base/errors.h"
#include "server/store/whole_results.h"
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

JobResult CutIntoPieces(WholeResult whole) {
  JobResult cut = CutIntoPieces(std::move(whole.result));
  cut.head.mutable_held_out_predictors()->Add(whole.held_out_predictors.begin(),
                                              whole.held_out_predictors.end());
  return cut;
}

absl::StatusOr<WholeResult> RunTask(const Task& task, const Monitor& monitor) {
  const auto began = std::chrono::steady_clock::now();
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  const Result solved = RunAllParts(plan.task(), monitor);
  Report report(task, plan);
  SCNPG_ASSIGN_OR_RETURN(v1::Result result, report.Whole(solved));
  AddBaselines(plan, result.solutions(result.selected()), result);
  result.set_solve_seconds(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  if (task.checkpoint) AddEarlierWork(*task.checkpoint, result);
  return WholeResult{std::move(result), report.HeldOutPredictors(solved)};
}

}  // namespace scnpg::server
