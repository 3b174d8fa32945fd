#include "solver/selection/grid.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "solver/penalty/penalty.h"
#include "solver/predict.h"
#include "solver/selection/units.h"

namespace scnpg {
namespace {

// A fresh start costs as much as ten to forty stages, so they lie this factor apart, in lambda or
// in size.
constexpr double kFreshStartSpacing = 9.9;
// On a short grid the solution before is no better a start than a fresh one. Every stage then tries
// both, if the data is so small that this takes no noticeable time.
constexpr size_t kLongestShortGrid = 20;
constexpr int64_t kMostSmallEntries = 100'000;

bool IsSmall(const Problem& problem) {
  const int64_t rows = problem.smooth != nullptr ? FeatureCount(problem) : problem.features.rows();
  const int64_t outputs = CountOutputs(problem);
  return rows * FeatureCount(problem) <= kMostSmallEntries / (outputs * outputs);
}

// Without a ridge, a support as large as the rows fits them all.
int64_t LargestSize(const Problem& problem) {
  const int64_t size = std::min(*problem.max_support, CountUnits(problem));
  const bool saturates = problem.smooth == nullptr && problem.ridge == 0;
  return saturates ? std::min(size, problem.features.rows()) : size;
}

}  // namespace

bool SizesAreGrid(const Problem& problem, const LambdaGrid& grid) {
  return problem.max_support && problem.penalty->traits().is_cardinality && grid.lambdas.empty() &&
         !grid.count && !grid.min_ratio;
}

std::vector<double> Lambdas(const LambdaGrid& grid, const Problem& problem, double lambda_ref) {
  std::vector<double> lambdas = grid.lambdas;
  std::ranges::sort(lambdas, std::greater());
  if (SizesAreGrid(problem, grid)) lambdas.resize(1 + LargestSize(problem));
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

// The fresh starts are counted back from the last stage, which always has one.
std::vector<Stage> Stages(const LambdaGrid& grid, const Problem& problem, double lambda_ref) {
  const std::vector<double> lambdas = Lambdas(grid, problem, lambda_ref);
  const bool sizes = SizesAreGrid(problem, grid);
  std::vector<Stage> stages(lambdas.size());
  const bool always = stages.size() <= kLongestShortGrid && IsSmall(problem);
  // Under a penalty with a finite slope at 0, a fresh start can be lower just by letting in many
  // features at once.
  const double spacing =
      problem.penalty->traits().zero_always_stationary ? kFreshStartSpacing : kInfinity;
  double last_strength = 0;
  for (int64_t k = std::ssize(stages) - 1; k >= 0; --k) {
    const double strength = sizes ? 1 / static_cast<double>(k + 1) : lambdas[k];
    stages[k].lambda = lambdas[k];
    if (sizes) stages[k].max_support = k;
    stages[k].fresh_start =
        k > 0 && (always || k + 1 == std::ssize(stages) || strength > spacing * last_strength);
    if (stages[k].fresh_start) last_strength = strength;
  }
  return stages;
}

bool PassesLimit(const Problem& problem, const Coefficients& coefficients) {
  return problem.max_support && CountUnits(problem, coefficients.indices) > *problem.max_support;
}

}  // namespace scnpg
