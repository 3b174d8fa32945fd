#include "server/task/parts.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/task/baselines.h"
#include "server/task/from_proto.h"
#include "server/task/partial_work.h"
#include "server/task/plan.h"
#include "server/task/report.h"
#include "server/task/to_proto.h"
#include "solver/selection/parts.h"

namespace scnpg::server {
namespace {

using storage::v1::Outcome;
using storage::v1::Part;

absl::Status NoResult() { return Error(Reason::kCancelled, "it was stopped before it began"); }

FoldTracks FoldOf(const Outcome& outcome) {
  FoldTracks tracks = TracksOf(outcome);
  // A worker of an earlier release sends scores alone. Deviances of 0 break no tie.
  if (outcome.fold().termination() == v1::TERMINATION_UNSPECIFIED)
    tracks[0].deviances.resize(tracks[0].scores.size());
  for (FoldScores& track : tracks) {
    if (track.deviances.size() > track.scores.size()) track.deviances.resize(track.scores.size());
    if (outcome.stopped() && !track.failure.empty()) track.termination = Termination::kCancelled;
  }
  return tracks;
}

// Returns the fields of a result that a merge needs.
Result ResultOutline(const v1::Result& result) {
  Result outline;
  outline.termination = FromProto(result.termination());
  outline.message = result.message();
  outline.selected = result.selected();
  outline.lambda_max = result.lambda_max();
  outline.lambda_ref = result.lambda_ref();
  for (const v1::Solution& given : result.solutions())
    outline.solutions.push_back(OutlineOf(given));
  // The merge finds all other warnings anew, but this one needs the coefficients, which it lacks.
  for (const v1::Warning& warning : result.warnings()) {
    if (warning.reason() == "support_above_limit")
      outline.warnings.push_back({warning.reason(), warning.text()});
  }
  return outline;
}

absl::StatusOr<v1::Result> SolveFromStart(const Task& task, int part, int parts,
                                          const Monitor& monitor) {
  if (parts == 1) {
    SCNPG_ASSIGN_OR_RETURN(WholeResult whole, RunTask(task, monitor));
    return std::move(whole.result);
  }
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  return Report(task, plan).Whole(std::get<Result>(scnpg::RunPart(plan.task(), part, monitor)));
}

absl::Status FillOutcome(const Task& task, int part, int parts, const Monitor& monitor,
                         PartJournal& journal, Outcome& outcome) {
  if (!FollowsGrid(task.spec)) {
    SCNPG_ASSIGN_OR_RETURN(*outcome.mutable_result(), SolveFromStart(task, part, parts, monitor));
    return absl::OkStatus();
  }
  SCNPG_ASSIGN_OR_RETURN(Plan plan, MakePlan(task));
  CountEarlierTime(journal.earlier_seconds(), plan.options.stop);
  Report report(task, plan);
  journal.Begin(report);
  SolverTask paths = plan.task();
  paths.journal = &journal;
  const PartResult done =
      parts == 1 ? RunAllParts(paths, monitor) : scnpg::RunPart(paths, part, monitor);
  if (const auto* const tracks = std::get_if<FoldTracks>(&done)) {
    SetTracks(*tracks, outcome);
    return absl::OkStatus();
  }
  if (const auto* const picks = std::get_if<Picks>(&done)) {
    *outcome.mutable_picks() = ToProto(*picks);
    return absl::OkStatus();
  }
  const auto& solved = std::get<Result>(done);
  v1::Result& result = *outcome.mutable_result();
  SCNPG_ASSIGN_OR_RETURN(result, journal.Finish(solved));
  result.set_solve_seconds(journal.earlier_seconds() + solved.solve_seconds);
  if (parts > 1) return absl::OkStatus();
  // The merge does this for a task of several parts.
  AddBaselines(plan, result.solutions(result.selected()), result);
  const std::vector<double> predictors = report.HeldOutPredictors(solved);
  outcome.mutable_held_out_predictors()->Add(predictors.begin(), predictors.end());
  return absl::OkStatus();
}

PartResult PartResultOf(const Part& part) {
  const Outcome& outcome = part.outcome();
  if (outcome.has_fold()) return FoldOf(outcome);
  if (outcome.has_picks()) return FromProto(outcome.picks());
  if (outcome.result().solutions().empty()) return {};
  return ResultOutline(outcome.result());
}

// Copies what the merge of restarts may have changed in the outline of their best solution.
void CopyRestartTotals(const Solution& best, v1::Solution& solution) {
  solution.set_termination(ToProto(best.termination));
  solution.set_message(best.message);
  solution.set_iterations(best.iterations);
  solution.set_search_moves(best.search_moves);
  solution.mutable_certificate()->set_strict_minimizer(best.certificate.strict_minimizer);
  solution.mutable_restart_objectives()->Assign(best.restart_objectives.begin(),
                                                best.restart_objectives.end());
}

}  // namespace

absl::StatusOr<Division> Divide(const Task& task, int most_parts) {
  SCNPG_ASSIGN_OR_RETURN(const CheckedTask whole, CheckTask(task));
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  const int parts = CountParts(plan.task());
  const int threads = ThreadsPerPart(plan.task());
  if (parts > most_parts) return Division{1, plan.options.threads, whole.memory_bytes};
  return Division{parts, threads, plan.own_bytes() + BytesOfPart(plan.task())};
}

Outcome RunPart(const Task& task, int part, int parts, const Monitor& monitor,
                PartJournal& journal) {
  const absl::Time began = SteadyNow();
  Outcome outcome;
  const absl::Status status =
      CatchExceptions([&] { return FillOutcome(task, part, parts, monitor, journal, outcome); });
  if (!status.ok()) outcome.set_error(ErrorText(status));
  outcome.set_stopped(monitor.stop.stop_requested());
  outcome.set_seconds(journal.earlier_seconds() + absl::ToDoubleSeconds(SteadyNow() - began));
  return outcome;
}

absl::StatusOr<WholeResult> MergeParts(const Task& task, std::span<const Part> parts) {
  if (parts.size() == 1) {
    const Outcome& whole = parts[0].outcome();
    if (!whole.has_result()) return NoResult();
    return WholeResult{whole.result(),
                       {whole.held_out_predictors().begin(), whole.held_out_predictors().end()}};
  }
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  std::vector<PartResult> results(parts.size());
  std::ranges::transform(parts, results.begin(), PartResultOf);
  const std::optional<MergedParts> merged = scnpg::MergeParts(plan.task(), std::move(results));
  if (!merged) return NoResult();

  const auto& solutions = parts[merged->source].outcome().result().solutions();
  Report report(task, plan);
  for (const v1::Solution& solution : solutions) report.AddAgain(solution);
  v1::Result result = report.Rest(merged->result);
  *result.mutable_solutions() = solutions;
  if (!FollowsGrid(task.spec))
    CopyRestartTotals(merged->result.solutions[0], *result.mutable_solutions(0));
  AddBaselines(plan, result.solutions(result.selected()), result);
  double longest = 0;
  for (const Part& part : parts) longest = std::max(longest, part.outcome().seconds());
  result.set_solve_seconds(longest);
  return WholeResult{std::move(result), report.HeldOutPredictors(merged->result)};
}

}  // namespace scnpg::server
