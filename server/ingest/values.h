// Lists of numbers, such as labels or weights.

#ifndef SCNPG_SERVER_INGEST_VALUES_H_
#define SCNPG_SERVER_INGEST_VALUES_H_

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/matrix.h"
#include "server/ingest/input.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {

// Penalty factors and bounds may be infinite, but a response may not. NaN is never allowed.
enum class Infinities : uint8_t { kRefused, kAllowed };

// Whether a text begins with numbers, and so is a list without a header.
bool LooksLikeNumbers(std::string_view head, const MissingWords& is_missing);

// Reads numbers between white space or commas. A missing one is NaN.
absl::StatusOr<std::vector<double>> ReadNumbers(Input& input, const MissingWords& is_missing);

// The entries of a matrix that is one row or one column.
absl::StatusOr<std::vector<double>> VectorOf(const Matrix& matrix);

absl::Status NotAVector(int64_t rows, int64_t columns);

// Names the first value that is not allowed, by its row from 1.
absl::Status CheckValues(std::span<const double> values, Infinities infinities);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_VALUES_H_
