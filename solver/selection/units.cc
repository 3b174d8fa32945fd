#include "solver/selection/units.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/base/types.h"
#include "solver/predict.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

int64_t FeatureCount(const Problem& problem) {
  return problem.smooth != nullptr ? problem.smooth->layout().size() : problem.features.columns();
}

std::vector<double> GroupLabels(const Problem& problem) {
  const bool limited = problem.max_support && problem.penalty->traits().is_cardinality;
  if (!problem.groups.empty() || !limited || CountOutputs(problem) == 1) return problem.groups;
  std::vector<double> labels(FeatureCount(problem));
  std::iota(labels.begin(), labels.end(), 0);
  return labels;
}

std::optional<double> UnitOf(const Problem& problem, int64_t feature) {
  const double factor = problem.penalty_factors.empty() ? 1 : problem.penalty_factors[feature];
  if (factor == 0 || std::isinf(factor)) return std::nullopt;
  return problem.groups.empty() ? static_cast<double>(feature) : problem.groups[feature];
}

int64_t CountUnits(const Problem& problem, const std::vector<int64_t>& features) {
  std::vector<double> units;
  for (const int64_t j : features) {
    if (const std::optional<double> unit = UnitOf(problem, j)) units.push_back(*unit);
  }
  std::ranges::sort(units);
  return std::ranges::unique(units).begin() - units.begin();
}

int64_t CountUnits(const Problem& problem) {
  return CountUnits(problem, AllCoordinates(FeatureCount(problem)));
}

}  // namespace scnpg
