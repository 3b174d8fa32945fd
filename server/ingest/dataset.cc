#include "server/ingest/dataset.h"

#include <algorithm>

#include "server/base/errors.h"

namespace scnpg::server {

std::string Dataset::FeatureName(int64_t column) const {
  return feature_names.empty() ? IndexName(column + first_index.value_or(0))
                               : feature_names[column];
}

int64_t Dataset::SizeBytes() const {
  size_t bytes = (response.size() + signal.size()) * sizeof(double);
  for (const std::string& name : feature_names) bytes += sizeof(std::string) + name.size();
  return features.size_bytes() + static_cast<int64_t>(bytes);
}

absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix) {
  if (matrix.ok()) return matrix;
  return Error(Reason::kInvalidData, "%s", matrix.status().message());
}

std::string IndexName(int64_t index) { return "x" + std::to_string(index); }

std::vector<double> DistinctValues(std::span<const double> values, size_t limit) {
  std::vector<double> distinct;
  for (const double value : values) {
    const auto place = std::ranges::lower_bound(distinct, value);
    if (place != distinct.end() && *place == value) continue;
    if (distinct.size() == limit) return {};
    distinct.insert(place, value);
  }
  return distinct;
}

}  // namespace scnpg::server
