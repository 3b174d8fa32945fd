#include "solver/selection/part_runner.h"

#include <utility>

#include "solver/selection/path.h"
#include "solver/selection/path_stepper.h"
#include "solver/selection/stability.h"
#include "solver/selection/task_workload.h"
#include "solver/selection/validation_runner.h"

namespace scnpg {
namespace {

// Runs a single path, or a solve and its restarts one after another.
class PlainRunner final : public PartRunner {
 public:
  PlainRunner(const SolverTask& task, int threads, const Monitor& monitor)
      : task_(task),
        session_(task.problem, task.options, monitor, PlanFor(task, task.problem, 1, threads),
                 task.clock),
        stepper_(session_, task.problem.weights, threads) {
    if (task.grid == nullptr && task.options.restarts == 0) stepper_.EnableCheckpoints();
  }

  std::vector<PartResult> RunAll() override {
    std::vector<PartResult> parts(CountParts(task_));
    for (int part = 0; part < std::ssize(parts); ++part) {
      parts[part] = RunAlone(part);
      if (IsInterruption(std::get<Result>(parts[part]).termination)) break;
    }
    return parts;
  }

  PartResult RunAlone(int part) override {
    if (task_.grid == nullptr) return SolveFrom(part);
    return FollowPath(stepper_,
                      Stages(*task_.grid, task_.problem, stepper_.null_model().lambda_ref),
                      task_.journal);
  }

 private:
  Result SolveFrom(int start) {
    const Problem& problem = task_.problem;
    const double lambda =
        problem.lambda.value_or(problem.lambda_ratio * stepper_.null_model().lambda_ref);
    Result result = EmptyResult(stepper_);
    Solution& solution = result.solutions.emplace_back(
        stepper_.TryStart(start, {lambda, problem.max_support}, CertificateLevel::kFull));
    result.solve_seconds = solution.solve_seconds = session_.interrupt().seconds();
    result.termination = solution.termination;
    result.message = solution.message;
    return result;
  }

  const SolverTask& task_;
  Session session_;
  PathStepper stepper_;
};

// Part 0 is the null model of all rows, and part k is half k.
class StabilityRunner final : public PartRunner {
 public:
  StabilityRunner(const SolverTask& task, int fits, int threads, const Monitor& monitor)
      : task_(task),
        fits_(fits),
        threads_(threads),
        picks_(CountPicks(task.problem, *task.stability)),
        session_(task.problem, task.options, monitor, PlanFor(task, task.problem, fits, threads),
                 task.clock) {}

  std::vector<PartResult> RunAll() override {
    std::vector<PartResult> parts(CountParts(task_));
    ThreadTeam(fits_).RunDynamically(
        std::ssize(parts), [&](int64_t part) { parts[part] = RunAlone(static_cast<int>(part)); });
    return parts;
  }

  PartResult RunAlone(int part) override {
    const PathLabel label{.fold = part, .part = part, .part_count = CountParts(task_)};
    Journal* const journal = task_.journal;
    if (part == 0) {
      PathStepper stepper(session_, task_.problem.weights, threads_, label);
      return FollowPath(stepper, {{stepper.null_model().lambda_ref}}, journal);
    }
    if (journal != nullptr) {
      if (Bookmark earlier = journal->Resume(part); earlier.complete) return earlier.picks;
    }
    Picks picks = PickFromHalf(session_, task_.stability->grid, picks_, label, threads_);
    if (journal != nullptr && !IsInterruption(picks.termination)) {
      journal->Keep(part, {.complete = true, .picks = picks});
    }
    return picks;
  }

 private:
  const SolverTask& task_;
  int fits_;
  int threads_;
  int64_t picks_;
  Session session_;
};

}  // namespace

std::unique_ptr<PartRunner> MakePartRunner(const SolverTask& task, int fits, int threads,
                                           const Monitor& monitor) {
  if (task.validation != nullptr) return MakeValidationRunner(task, fits, threads, monitor);
  if (task.stability != nullptr)
    return std::make_unique<StabilityRunner>(task, fits, threads, monitor);
  return std::make_unique<PlainRunner>(task, threads, monitor);
}

}  // namespace scnpg
