#include "solver/selection/path.h"

#include <algorithm>
#include <cmath>
#include <functional>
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
    path.message =
        absl::StrFormat("%s lambda %d of %d (%g): %s", usable ? "At" : "The path ends at",
                        path.solutions.size(), count, solution.lambda, solution.message);
  }
  return usable && path.solutions.size() < count;
}

// Hands the journal the newest solution, whose coefficients the path then lets go of.
void Record(Solution& solution, const PathStepper& stepper, bool goes_on, Journal& journal) {
  journal.Add(solution);
  solution.coefficients = {};
  if (IsInterruption(solution.termination)) return;
  if (!goes_on) {
    journal.Keep(0, {.stepper = {.steps = stepper.steps()}, .complete = true});
  } else if (journal.WantsBookmark(0)) {
    journal.Keep(0, {.stepper = stepper.Save()});
  }
}

}  // namespace

bool SizesAreGrid(const Problem& problem, const LambdaGrid& grid) {
  return problem.max_support && problem.penalty->traits().name == "l0" && grid.lambdas.empty() &&
         !grid.count && !grid.min_ratio;
}

std::vector<double> Lambdas(const LambdaGrid& grid, const Problem& problem, double lambda_ref) {
  std::vector<double> lambdas = grid.lambdas;
  std::ranges::sort(lambdas, std::greater());
  if (!lambdas.empty()) return lambdas;

  const bool wide =
      problem.smooth == nullptr && problem.features.columns() > problem.features.rows();
  const double min_ratio = grid.min_ratio.value_or(wide ? 1e-2 : 1e-4);
  // If the null model fits perfectly, every lambda has the same answer.
  const int count = lambda_ref > 0 ? grid.count.value_or(100) : 1;
  for (int k = 0; k < count; ++k) {
    lambdas.push_back(lambda_ref * std::pow(min_ratio, k / std::max(count - 1.0, 1.0)));
  }
  return lambdas;
}

Result FollowPath(PathStepper& stepper, const std::vector<double>& lambdas, Journal* journal) {
  Result path;
  bool goes_on = true;
  if (journal != nullptr) {
    stepper.Restore(journal->Resume(0).stepper);
    for (Solution& earlier : journal->EarlierSolutions()) {
      goes_on = Extend(path, std::move(earlier), lambdas.size());
    }
  }
  while (goes_on) {
    const double lambda = lambdas[path.solutions.size()];
    goes_on = Extend(path, stepper.Step(lambda, CertificateLevel::kCheap), lambdas.size());
    if (journal != nullptr) Record(path.solutions.back(), stepper, goes_on, *journal);
  }
  return path;
}

}  // namespace scnpg
