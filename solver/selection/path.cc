#include "solver/selection/path.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "solver/selection/journal.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {
namespace {

// Adds the next solution of a path with `count` lambdas, and returns whether the path goes on.
bool Extend(Result& path, Solution next, size_t count) {
  const Solution& solution = path.solutions.emplace_back(std::move(next));
  path.selected = static_cast<int>(path.solutions.size()) - 1;
  const bool usable = PathGoesOn(solution.termination);
  const bool first_fault = solution.termination != Termination::kConverged &&
                           path.termination == Termination::kConverged;
  if (first_fault || !usable) {
    path.termination = solution.termination;
    path.message = absl::StrFormat(
        "%s %s: %s", usable ? "At" : "The path ends at",
        solution.max_support ? absl::StrFormat("size %d", *solution.max_support)
                             : absl::StrFormat("lambda %d of %d (%g)", path.solutions.size(), count,
                                               solution.lambda),
        solution.message);
  }
  return usable && path.solutions.size() < count;
}

void WarnOfFirstSupport(const Problem& problem, Result& path) {
  path.warnings.push_back(
      {"support_above_limit",
       absl::StrFormat("The first lambda already selects more than the limit of %d, and the grid "
                       "ends there. Begin it higher, or raise the limit.",
                       *problem.max_support)});
}

void Complete(int steps, Journal& journal) {
  journal.Keep(0, {.stepper = {.steps = steps}, .complete = true});
}

// Hands the journal the newest solution, and then frees its coefficients in the path.
void Record(Solution& solution, const PathStepper& stepper, bool goes_on, Journal& journal) {
  journal.Add(solution);
  solution.coefficients = {};
  if (IsInterruption(solution.termination)) return;
  if (!goes_on) {
    Complete(stepper.steps(), journal);
  } else if (journal.WantsBookmark(0)) {
    journal.Keep(0, {.stepper = stepper.Save()});
  }
}

}  // namespace

Result EmptyResult(const PathStepper& stepper) {
  Result result;
  result.lambda_max = stepper.null_model().lambda_max;
  result.lambda_ref = stepper.null_model().lambda_ref;
  return result;
}

Result FollowPath(PathStepper& stepper, const std::vector<Stage>& stages, Journal* journal) {
  const Session& session = stepper.fit().session();
  const Problem& problem = session.problem();
  Result path = EmptyResult(stepper);
  bool goes_on = true;
  if (journal != nullptr) {
    const Bookmark bookmark = journal->Resume(0);
    stepper.Restore(bookmark.stepper);
    for (Solution& earlier : journal->EarlierSolutions()) {
      goes_on = Extend(path, std::move(earlier), stages.size());
    }
    if (bookmark.complete) goes_on = false;
  }
  while (goes_on) {
    Solution solution = stepper.Step(stages[path.solutions.size()], CertificateLevel::kCheap);
    // An interrupted solve is kept so that the result shows the interruption, and the first
    // solution is kept because a result needs one.
    const bool beyond =
        !IsInterruption(solution.termination) && PassesLimit(problem, solution.coefficients);
    if (beyond && !path.solutions.empty()) {
      if (journal != nullptr) Complete(static_cast<int>(path.solutions.size()), *journal);
      break;
    }
    if (beyond) WarnOfFirstSupport(problem, path);
    goes_on = Extend(path, std::move(solution), stages.size()) && !beyond;
    if (journal != nullptr) Record(path.solutions.back(), stepper, goes_on, *journal);
  }
  if (path.termination == Termination::kConverged && path.solutions.size() < stages.size()) {
    path.message = absl::StrFormat(
        "The path ends after lambda %d of %d, as the next would pass the limit of %d on the "
        "support.",
        path.solutions.size(), stages.size(), problem.max_support.value_or(0));
  }
  path.solve_seconds = session.interrupt().seconds();
  return path;
}

}  // namespace scnpg
