// Finds the solution of a job or a model file that the option `at` names.

#ifndef SCNPG_SERVER_INGEST_MODEL_GRID_POINT_H_
#define SCNPG_SERVER_INGEST_MODEL_GRID_POINT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

struct GridPoints {
  // Each solution's lambda, or its limit on the support if the sizes are the grid. Never empty.
  std::vector<double> values;
  bool are_sizes = false;
  bool cross_validated = false;
  // As in `CrossValidation`.
  std::optional<int> index_min;
  std::optional<int> index_1se;
};

// Returns the index of the solution that `at` names by "min", "1se" or a number. A lambda may be
// rounded to three digits or more.
absl::StatusOr<int> PlaceAt(const std::string& at, const GridPoints& grid);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_MODEL_GRID_POINT_H_
