#include "solver/selection/parts.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "solver/selection/choice.h"
#include "solver/selection/folds.h"
#include "solver/selection/path.h"
#include "solver/selection/path_stepper.h"
#include "solver/selection/start_tally.h"
#include "solver/selection/task_workload.h"
#include "solver/selection/warnings.h"

namespace scnpg {
namespace {

// Holds what the parts of a task share in one process. Folds may run side by side with each other
// and with part 0, and starts only in turn.
class PartRunner {
 public:
  PartRunner(const SolverTask& task, int fits, int threads, const Monitor& monitor)
      : task_(task),
        threads_(threads),
        session_(task.problem, task.options, monitor, PlanFor(task, fits, threads)),
        all_rows_(session_, task.problem.weights, threads) {
    const LambdaGrid* const grid = task.any_grid();
    if (grid != nullptr) stages_ = Stages(*grid, task.problem, all_rows_.null_model().lambda_ref);
    if (task.validation != nullptr)
      folds_ = AssignFolds(task.problem, *task.validation, task.options.seed);
    if (grid == nullptr && task.options.restarts == 0) all_rows_.EnableCheckpoints();
  }

  const Interrupt& interrupt() const { return session_.interrupt(); }

  PartResult Run(int part) {
    if (task_.validation != nullptr && part > 0) {
      return ScoreFold(session_, folds_, part, stages_, task_.validation->measure, threads_,
                       task_.journal);
    }
    Result result = stages_.empty() ? SolveFrom(part) : FitAllRows(task_.journal);
    result.lambda_max = all_rows_.null_model().lambda_max;
    result.lambda_ref = all_rows_.null_model().lambda_ref;
    result.solve_seconds = interrupt().seconds();
    return result;
  }

  // Whether only the path on all rows can tell the folds where the grid ends. Part 0 must then have
  // run before them, or else `FindEndOfGrid`.
  bool folds_wait() const {
    return task_.validation != nullptr && task_.problem.max_support && !stages_[0].max_support;
  }
  void FindEndOfGrid() {
    all_rows_.Mute();
    FitAllRows(nullptr);
  }

 private:
  Result FitAllRows(Journal* journal) {
    Result path = FollowPath(task_.problem, all_rows_, stages_, journal);
    if (folds_wait() && !IsInterruption(path.termination)) stages_.resize(path.solutions.size());
    // Its matrices make room for those of the next fold.
    all_rows_.Restore({});
    return path;
  }

  Result SolveFrom(int start) {
    const Problem& problem = task_.problem;
    const double lambda =
        problem.lambda.value_or(problem.lambda_ratio * all_rows_.null_model().lambda_ref);
    Result result;
    Solution& solution = result.solutions.emplace_back(
        all_rows_.TryStart(start, {lambda, problem.max_support}, CertificateLevel::kFull));
    solution.solve_seconds = interrupt().seconds();
    result.termination = solution.termination;
    result.message = solution.message;
    return result;
  }

  const SolverTask& task_;
  int threads_;
  Session session_;
  PathStepper all_rows_;
  std::vector<Stage> stages_;
  Folds folds_;
};

// Whole paths run side by side, which scales better than the steps within one.
int PartsAtOnce(const SolverTask& task) {
  return task.validation != nullptr ? std::min(task.options.threads, CountParts(task)) : 1;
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

std::optional<MergedParts> MergePath(const SolverTask& task, std::vector<PartResult>& parts) {
  Result* const path = std::get_if<Result>(parts.data());
  if (path == nullptr) return std::nullopt;
  if (task.validation != nullptr) {
    std::vector<FoldScores> folds;
    for (size_t part = 1; part < parts.size(); ++part) {
      FoldScores* const fold = std::get_if<FoldScores>(&parts[part]);
      folds.push_back(fold != nullptr ? std::move(*fold) : SkippedFold(Termination::kCancelled));
    }
    MergeFolds(task.problem, *task.validation, folds, *path);
  }
  return {{std::move(*path), 0}};
}

}  // namespace

// On a path each lambda begins from the best of all starts at the one before, so they are no parts.
int CountParts(const SolverTask& task) {
  if (task.validation != nullptr)
    return 1 + AssignFolds(task.problem, *task.validation, /*seed=*/0).count;
  if (task.grid != nullptr) return 1;
  const bool penalized =
      task.problem.lambda.value_or(task.problem.lambda_ratio) > 0 || task.problem.max_support;
  return 1 + CountRestarts(task.problem, task.options, penalized);
}

int ThreadsPerPart(const SolverTask& task) { return task.options.threads / PartsAtOnce(task); }

int64_t BytesOfAllParts(const SolverTask& task) {
  return PlanFor(task, PartsAtOnce(task), ThreadsPerPart(task)).bytes;
}

int64_t BytesOfPart(const SolverTask& task) { return PlanFor(task, 1, ThreadsPerPart(task)).bytes; }

PartResult RunPart(const SolverTask& task, int part, const Monitor& monitor) {
  PartRunner runner(task, 1, task.options.threads, monitor);
  if (part > 0 && runner.folds_wait()) runner.FindEndOfGrid();
  return runner.Run(part);
}

std::optional<MergedParts> MergeParts(const SolverTask& task, std::vector<PartResult> parts) {
  const bool of_starts = task.validation == nullptr && parts.size() > 1;
  std::optional<MergedParts> merged = of_starts ? MergeStarts(parts) : MergePath(task, parts);
  if (merged) AddWarnings(task.problem, merged->result);
  return merged;
}

Result RunAllParts(const SolverTask& task, const Monitor& monitor) {
  std::vector<PartResult> parts(CountParts(task));
  PartRunner runner(task, PartsAtOnce(task), ThreadsPerPart(task), monitor);
  ThreadTeam team(PartsAtOnce(task));
  std::atomic<int> next = 0;
  if (runner.folds_wait()) parts[next++] = runner.Run(0);
  team.Run(team.size(), [&](int /*thread*/) {
    for (int part = next++; part < std::ssize(parts); part = next++) {
      parts[part] = runner.Run(part);
      const Result* const result = std::get_if<Result>(&parts[part]);
      if (task.validation == nullptr && IsInterruption(result->termination)) break;
    }
  });
  Result result = std::move(MergeParts(task, std::move(parts))->result);
  result.solve_seconds = runner.interrupt().seconds();
  if (task.validation == nullptr && task.grid == nullptr)
    result.solutions[0].solve_seconds = result.solve_seconds;
  return result;
}

}  // namespace scnpg
