// The grid of a path: its lambdas, or its sizes of the support.
#ifndef SCNPG_SOLVER_SELECTION_GRID_H_
#define SCNPG_SOLVER_SELECTION_GRID_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

// One point of a path.
struct Stage {
  double lambda = 0;
  std::optional<int64_t> max_support = std::nullopt;
  // Whether a path with local search also solves this stage from the default start.
  bool fresh_start = false;
};

// Whether the path runs through the sizes of the support, from 0 up, in place of lambdas.
bool SizesAreGrid(const Problem& problem, const LambdaGrid& grid);

// The lambdas of a valid grid, largest first. A grid of sizes has a 0 for each.
std::vector<double> Lambdas(const LambdaGrid& grid, const Problem& problem, double lambda_ref);
std::vector<Stage> Stages(const LambdaGrid& grid, const Problem& problem, double lambda_ref);

// Whether the coefficients have more penalized features, or groups, than the problem allows.
bool PassesLimit(const Problem& problem, const Coefficients& coefficients);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_GRID_H_
