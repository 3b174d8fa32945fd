#include "solver/selection/path.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/strings/str_format.h"

namespace scnpg {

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

Result FollowPath(PathStepper& stepper, const std::vector<double>& lambdas) {
  Result result;
  for (const double lambda : lambdas) {
    const Solution& solution =
        result.solutions.emplace_back(stepper.Step(lambda, CertificateLevel::kCheap));
    if (solution.termination == Termination::kConverged) continue;
    const bool usable = PathGoesOn(solution.termination);
    if (usable && result.termination != Termination::kConverged) continue;
    result.termination = solution.termination;
    result.message =
        absl::StrFormat("%s lambda %d of %d (%g): %s", usable ? "At" : "The path ends at",
                        result.solutions.size(), lambdas.size(), lambda, solution.message);
    if (!usable) break;
  }
  result.selected = static_cast<int>(result.solutions.size()) - 1;
  return result;
}

}  // namespace scnpg
