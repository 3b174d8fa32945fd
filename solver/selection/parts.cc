#include "solver/selection/parts.h"

#include <algorithm>
#include <utility>

#include "solver/selection/criterion.h"
#include "solver/selection/part_runner.h"
#include "solver/selection/schedule.h"
#include "solver/selection/stability.h"
#include "solver/selection/start_tally.h"
#include "solver/selection/task_workload.h"
#include "solver/selection/tuning.h"
#include "solver/selection/warnings.h"

namespace scnpg {
namespace {

bool IsSolve(const SolverTask& task) { return task.any_grid() == nullptr; }

// Whole paths run side by side, which scales better than the steps within one.
int PartsAtOnce(const SolverTask& task) {
  return IsSolve(task) ? 1 : std::min(task.options.threads, CountParts(task));
}

std::optional<MergedParts> MergeStarts(std::vector<PartResult>& parts) {
  StartTally tally;
  std::optional<int> best;
  for (int part = 0; part < std::ssize(parts); ++part) {
    const Result* const tried = std::get_if<Result>(&parts[part]);
    if (tried == nullptr) {
      tally.AddMissing();
    } else if (tally.Add(tried->solutions[0])) {
      best = part;
    }
  }
  if (!best) return std::nullopt;
  Result result = std::get<Result>(std::move(parts[*best]));
  tally.Apply(result.solutions[0]);
  result.termination = result.solutions[0].termination;
  result.message = result.solutions[0].message;
  return {{std::move(result), *best}};
}

std::optional<MergedParts> MergeIntoFirst(const SolverTask& task, std::vector<PartResult>& parts) {
  Result* const first = std::get_if<Result>(parts.data());
  if (first == nullptr) return std::nullopt;
  if (task.criterion) ChooseByCriterion(task.problem, *task.criterion, *first);
  if (task.stability != nullptr) {
    std::vector<Picks> halves(parts.size() - 1, {.termination = Termination::kCancelled});
    for (size_t half = 1; half < parts.size(); ++half) {
      if (auto* const picks = std::get_if<Picks>(&parts[half]))
        halves[half - 1] = std::move(*picks);
    }
    MergeHalves(task.problem, *task.stability, halves, *first);
  }
  return {{std::move(*first), 0}};
}

std::optional<MergedParts> Merge(const SolverTask& task, std::vector<PartResult> parts,
                                 const WinnerHook& on_winner) {
  std::optional<MergedParts> merged;
  if (task.validation != nullptr) {
    merged = MergeValidation(task, std::move(parts), on_winner);
  } else {
    merged = IsSolve(task) && parts.size() > 1 ? MergeStarts(parts) : MergeIntoFirst(task, parts);
  }
  if (merged) AddWarnings(task.problem, merged->result);
  return merged;
}

}  // namespace

// The restarts of a path are not separate parts, since each lambda begins from the best of all
// starts at the one before.
int CountParts(const SolverTask& task) {
  if (task.validation != nullptr)
    return static_cast<int>(Schedule::Count(task.problem, *task.validation));
  if (task.stability != nullptr) return 1 + 2 * task.stability->pairs;
  if (task.grid != nullptr) return 1;
  const bool penalized =
      task.problem.lambda.value_or(task.problem.lambda_ratio) > 0 || task.problem.max_support;
  return 1 + CountRestarts(task.problem, task.options, penalized);
}

int ThreadsPerPart(const SolverTask& task) { return task.options.threads / PartsAtOnce(task); }

int64_t BytesOfAllParts(const SolverTask& task) {
  return BytesFor(task, PartsAtOnce(task), ThreadsPerPart(task));
}

int64_t BytesOfPart(const SolverTask& task) { return BytesFor(task, 1, ThreadsPerPart(task)); }

PartResult RunPart(const SolverTask& task, int part, const Monitor& monitor) {
  return MakePartRunner(task, 1, task.options.threads, monitor)->RunAlone(part);
}

std::optional<MergedParts> MergeParts(const SolverTask& task, std::vector<PartResult> parts) {
  return Merge(task, std::move(parts), {});
}

Result RunAllParts(const SolverTask& task, const Monitor& monitor) {
  const Stopwatch stopwatch(task.clock);
  const auto runner = MakePartRunner(task, PartsAtOnce(task), ThreadsPerPart(task), monitor);
  const auto deliver = [&](int part, Result& path) { runner->Deliver(part, path); };
  Result result = std::move(Merge(task, runner->RunAll(), deliver)->result);
  result.solve_seconds = stopwatch.seconds();
  if (IsSolve(task)) result.solutions[0].solve_seconds = result.solve_seconds;
  return result;
}

}  // namespace scnpg
