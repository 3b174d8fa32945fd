#include "server/task/parts.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/task/from_proto.h"
#include "server/task/plan.h"
#include "server/task/to_proto.h"
#include "server/task/warnings.h"
#include "solver/base/interrupt.h"
#include "solver/selection/choice.h"
#include "solver/selection/parts.h"
#include "solver/selection/warnings.h"

namespace scnpg::server {
namespace {

using storage::v1::Outcome;
using storage::v1::Part;

absl::Status NoResult() { return Error(Reason::kCancelled, "it was stopped before it began"); }

absl::StatusOr<v1::Result> FirstResult(std::span<const Part> parts) {
  if (!parts[0].outcome().has_result()) return NoResult();
  return parts[0].outcome().result();
}

template <typename Range>
std::vector<double> ToVector(const Range& numbers) {
  return {numbers.begin(), numbers.end()};
}

Outcome::FoldScores FoldToProto(const FoldScores& fold) {
  Outcome::FoldScores message;
  message.set_weight(fold.weight);
  message.mutable_scores()->Add(fold.scores.begin(), fold.scores.end());
  message.set_failure(fold.failure);
  message.set_timed_out(fold.termination == Termination::kTimeLimit);
  message.set_termination(ToProto(fold.termination));
  message.mutable_deviances()->Add(fold.deviances.begin(), fold.deviances.end());
  message.set_deviance_constant(fold.deviance_constant);
  if (fold.unbounded_from) message.set_unbounded_from(*fold.unbounded_from);
  message.mutable_signed_weights()->Add(fold.signed_weights.begin(), fold.signed_weights.end());
  message.mutable_predictors()->Add(fold.predictors.begin(), fold.predictors.end());
  return message;
}

FoldScores FoldOf(const Outcome& outcome) {
  if (!outcome.has_fold()) return SkippedFold(Termination::kCancelled);
  const Outcome::FoldScores& given = outcome.fold();
  FoldScores fold{.weight = given.weight(),
                  .scores = ToVector(given.scores()),
                  .deviances = ToVector(given.deviances()),
                  .deviance_constant = given.deviance_constant(),
                  .signed_weights = ToVector(given.signed_weights()),
                  .predictors = ToVector(given.predictors()),
                  .failure = given.failure(),
                  .termination = FromProto(given.termination())};
  if (given.has_unbounded_from()) fold.unbounded_from = given.unbounded_from();
  // A worker of an earlier release sends scores alone. Deviances of 0 break no tie.
  if (given.termination() == v1::TERMINATION_UNSPECIFIED) fold.deviances.resize(fold.scores.size());
  if (fold.deviances.size() > fold.scores.size()) fold.deviances.resize(fold.scores.size());
  if (given.timed_out()) fold.termination = Termination::kTimeLimit;
  if (outcome.stopped() && !fold.failure.empty()) fold.termination = Termination::kCancelled;
  return fold;
}

// As much of a result as the choice of a lambda and the warnings look at.
Result Outline(const v1::Result& result) {
  Result outline;
  outline.termination = FromProto(result.termination());
  outline.message = result.message();
  outline.selected = result.selected();
  outline.lambda_ref = result.lambda_ref();
  for (const v1::Solution& given : result.solutions()) {
    Solution& solution = outline.solutions.emplace_back();
    solution.termination = FromProto(given.termination());
    solution.message = given.message();
    solution.lambda = given.lambda();
    const auto& indices = given.coefficients().indices();
    solution.coefficients.indices.assign(indices.begin(), indices.end());
    const auto& runaways = given.certificate().runaway_features();
    solution.certificate.runaway_features.assign(runaways.begin(), runaways.end());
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
  Result solved;
  if (!task.spec.has_cross_validation()) {
    solved = SolveFromStart(plan.problem, part, plan.options, monitor);
  } else if (part == 0) {
    SCNPG_ASSIGN_OR_RETURN(solved,
                           SolvePath(plan.problem, plan.selection.grid, plan.options, monitor));
  } else {
    *outcome.mutable_fold() =
        FoldToProto(SolveFold(plan.problem, plan.selection, part, plan.options, monitor));
    return absl::OkStatus();
  }
  SCNPG_ASSIGN_OR_RETURN(*outcome.mutable_result(), Report(task, plan, solved));
  return absl::OkStatus();
}

void MergeFoldParts(const Task& task, const Plan& plan, std::span<const Part> parts, Result& path,
                    v1::Result& result) {
  std::vector<FoldScores> folds;
  for (const Part& part : parts) folds.push_back(FoldOf(part.outcome()));
  MergeFolds(plan.problem, plan.selection, folds, path);

  result.set_termination(ToProto(path.termination));
  result.set_message(path.message);
  result.set_selected(path.selected);
  *result.mutable_cross_validation() =
      ToProto(*path.cross_validation, task.spec.cross_validation().measure());
}

Ending EndingOf(const v1::Result& result) {
  return {FromProto(result.termination()), result.solutions(0).objective()};
}

absl::StatusOr<v1::Result> MergeStarts(std::span<const Part> parts) {
  const v1::Result* best = nullptr;
  // What holds for all starts together, to be laid over the best.
  v1::Solution overall;
  for (const Part& part : parts) {
    if (!part.outcome().has_result()) {
      overall.set_termination(v1::TERMINATION_CANCELLED);
      overall.set_message("The job was cancelled before every start had been tried.");
      continue;
    }
    const v1::Result& tried = part.outcome().result();
    overall.set_iterations(overall.iterations() + tried.solutions(0).iterations());
    if (IsInterruption(EndingOf(tried).termination)) {
      overall.set_termination(tried.termination());
      overall.set_message(tried.message());
    } else {
      overall.add_restart_objectives(EndingOf(tried).objective);
    }
    if (best == nullptr || Improves(EndingOf(tried), EndingOf(*best))) best = &tried;
  }
  if (best == nullptr) return NoResult();
  v1::Result result = *best;
  v1::Solution& solution = *result.mutable_solutions(0);
  solution.MergeFrom(overall);
  result.set_termination(solution.termination());
  result.set_message(solution.message());
  return result;
}

}  // namespace

absl::StatusOr<Division> Divide(const Task& task, int most_parts) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t whole_bytes, CheckTask(task));
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  int parts = 1;
  int threads = plan.options.threads;
  if (task.spec.has_cross_validation()) {
    const int folds = CountFolds(plan.problem, plan.selection);
    parts += folds;
    threads = ThreadsPerFold(threads, folds);
  } else if (!task.spec.has_path()) {
    // On a path each lambda begins from the best of all starts at the one before.
    parts += CountRestarts(plan.problem, plan.options);
  }
  if (parts > most_parts) return Division{1, plan.options.threads, whole_bytes};
  return Division{parts, threads, EstimateBytes(plan, 1, threads)};
}

Outcome RunPart(const Task& task, int part, int parts, const Monitor& monitor) {
  const absl::Time began = absl::Now();
  Outcome outcome;
  const absl::Status status =
      CatchExceptions([&] { return FillOutcome(task, part, parts, monitor, outcome); });
  if (!status.ok()) outcome.set_error(ErrorText(status));
  outcome.set_stopped(monitor.stop.stop_requested());
  outcome.set_seconds(absl::ToDoubleSeconds(absl::Now() - began));
  return outcome;
}

absl::StatusOr<v1::Result> MergeParts(const Task& task, std::span<const Part> parts) {
  if (parts.size() == 1) return FirstResult(parts);
  const bool has_folds = task.spec.has_cross_validation();
  SCNPG_ASSIGN_OR_RETURN(v1::Result result, has_folds ? FirstResult(parts) : MergeStarts(parts));
  double longest = 0;
  for (const Part& part : parts) longest = std::max(longest, part.outcome().seconds());
  result.set_solve_seconds(longest);
  if (!has_folds) return result;

  // The path's own warnings knew nothing of the folds.
  SCNPG_ASSIGN_OR_RETURN(const Plan plan, MakePlan(task));
  Result path = Outline(result);
  MergeFoldParts(task, plan, parts.subspan(1), path, result);
  AddWarnings(plan.problem, path);
  SetWarnings(task, path.warnings, result);
  return result;
}

}  // namespace scnpg::server
