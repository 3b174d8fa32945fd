#ifndef SCNPG_SERVER_INGEST_DATASET_H_
#define SCNPG_SERVER_INGEST_DATASET_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "solver/matrix/matrix.h"

namespace scnpg::server {

// What every reader returns, whatever it read.
struct Dataset {
  // The given name, or else "x" and the feature's index as its file counts it.
  std::string FeatureName(int64_t column) const;
  int64_t SizeBytes() const;

  // Such as "libsvm".
  std::string format;
  Matrix features;
  // One for each row, or none.
  std::vector<double> response;
  // One for each feature, or none.
  std::vector<std::string> feature_names;
  // Set for a file that writes an index beside each value and declares no width: the index that
  // it has for column 0. Features past its last column are zero rather than absent.
  std::optional<int> first_index;
  // For synthetic data, the planted coefficients, if there are any.
  std::vector<double> signal;
};

// Gives an error of the matrix the reason of bad data.
absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix);

// The name of a feature that has only an index.
std::string IndexName(int64_t index);

// The distinct values in ascending order, or none if there are more than `limit`.
std::vector<double> DistinctValues(std::span<const double> values, size_t limit);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DATASET_H_
