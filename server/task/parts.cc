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
#include "server/task/warnings.h"
#include "solver/selection/parts.h"

namespace scnpg::server {
namespace {

using storage::v1::Outcome;
using storage::v1::Part;

absl::Status NoResult() { return Error(Reason::kCancelled, "it was stopped before it began"); }

FoldScores FoldOf(const Outcome& outcome) {
  const Outcome::FoldScores& given = outcome.fold();
  FoldScores fold = FromProto(given);
  // A worker of an earlier release sends scores alone. Deviances of 0 break no tie.
  if (given.termination() == v1::TERMINATION_UNSPECIFIED) fold.deviances.resize(fold.scores.size());
  if (fold.deviances.size() > fold.scores.size()) fold.deviances.resize(fold.scores.size());
  if (outcome.stopped() && !fold.failure.empty()) fold.termination = Termination::kCancelled;
  return fold;
}

// As much of a result as a merge looks at.
Result Outline(const v1::Result& result) {
  Result outline;
  outline.termination = FromProto(result.termination());
  outline.message = result.message();
  outline.selected = result.selected();
  outline.lambda_ref = result.lambda_ref();
  for (const v1::Solution& given : result.solutions())
    outline.solutions.push_back(OutlineOf(given));
  // The merge finds all other warnings anew, but this one takes the coefficients.
  for (const v1::Warning& warning : result.warnings()) {
    if (warning.reason() == "support_above_limit")
      outline.warnings.push_back({warning.reason(), warning.text()});
  }
  return outline;
}

absl::Status FillOutcome(const Task& task, int part, int parts, const Monitor& monitor,
                         Outcome& outcome) {
  if (parts == 1) {
    SCNPG_ASSIGN_OR_RETURN(*outcome.mutable_result(), RunTask(task, monitor));
    return absl::OkStatus();
  }
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  const PartResult done = scnpg::RunPart(plan.task(), part, monitor);
  if (const auto* const fold = std::get_if<FoldScores>(&done)) {
    *outcome.mutable_fold() = ToProto(*fold);
    return absl::OkStatus();
  }
  SCNPG_ASSIGN_OR_RETURN(*outcome.mutable_result(),
                         Report(task, plan).Whole(std::get<Result>(done)));
  return absl::OkStatus();
}

PartResult PartResultOf(const Part& part) {
  const Outcome& outcome = part.outcome();
  if (outcome.has_fold()) return FoldOf(outcome);
  if (outcome.result().solutions().empty()) return {};
  return Outline(outcome.result());
}

// Copies what a merge may have changed in the outline of `result`.
void ApplyMerge(const Task& task, const Plan& plan, const Result& merged, v1::Result& result) {
  result.set_termination(ToProto(merged.termination));
  result.set_message(merged.message);
  result.set_selected(merged.selected);
  SetWarnings(task, plan, merged.warnings, result);
  if (merged.cross_validation) {
    *result.mutable_cross_validation() =
        ToProto(*merged.cross_validation, task.spec.cross_validation().measure());
    return;
  }
  const Solution& best = merged.solutions[0];
  v1::Solution& solution = *result.mutable_solutions(0);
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

Outcome RunPart(const Task& task, int part, int parts, const Monitor& monitor) {
  const absl::Time began = SteadyNow();
  Outcome outcome;
  const absl::Status status =
      CatchExceptions([&] { return FillOutcome(task, part, parts, monitor, outcome); });
  if (!status.ok()) outcome.set_error(ErrorText(status));
  outcome.set_stopped(monitor.stop.stop_requested());
  outcome.set_seconds(absl::ToDoubleSeconds(SteadyNow() - began));
  return outcome;
}

absl::StatusOr<v1::Result> MergeParts(const Task& task, std::span<const Part> parts) {
  if (parts.size() == 1) {
    if (!parts[0].outcome().has_result()) return NoResult();
    return parts[0].outcome().result();
  }
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  std::vector<PartResult> results(parts.size());
  std::ranges::transform(parts, results.begin(), PartResultOf);
  const std::optional<MergedParts> merged = scnpg::MergeParts(plan.task(), std::move(results));
  if (!merged) return NoResult();

  v1::Result result = parts[merged->source].outcome().result();
  ApplyMerge(task, plan, merged->result, result);
  AddBaselines(plan, result.solutions(result.selected()), result);
  double longest = 0;
  for (const Part& part : parts) longest = std::max(longest, part.outcome().seconds());
  result.set_solve_seconds(longest);
  return result;
}

}  // namespace scnpg::server
