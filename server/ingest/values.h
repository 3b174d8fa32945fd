// Reads and checks lists of numbers, such as labels or weights.

#ifndef SCNPG_SERVER_INGEST_VALUES_H_
#define SCNPG_SERVER_INGEST_VALUES_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/matrix.h"
#include "server/ingest/input.h"
#include "server/ingest/matrices.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {

// Penalty factors and bounds may be infinite, but a response may not. NaN is never allowed.
enum class Infinities : uint8_t { kRefused, kAllowed };

// Whether a text begins with numbers, and so is a list without a header.
bool LooksLikeNumbers(std::string_view head, const MissingWords& is_missing);

// Reads numbers between white space or commas. A missing one is NaN. They are one column, unless
// all lines are equally long.
absl::StatusOr<DenseNumbers> ReadNumbers(Input& input, const MissingWords& is_missing);

absl::StatusOr<DenseNumbers> NumbersOf(const Matrix& matrix, const Limits& limits);

// Refuses the first value that is not allowed, and names its row, counted from 1. `values` holds
// its columns one after another.
absl::Status CheckValues(std::span<const double> values, Infinities infinities,
                         int64_t columns = 1);

// Checks words that were sent as codes. Each value must be the index of one of `count` words.
absl::Status CheckWordsFor(std::span<const double> values, int64_t count);

// Checks the names that a program gives to the columns of a list. They must be distinct, and not
// too many.
absl::Status CheckColumnNames(std::span<const std::string> names);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_VALUES_H_
