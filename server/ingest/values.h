// Lists of numbers, such as labels or weights.

#ifndef SCNPG_SERVER_INGEST_VALUES_H_
#define SCNPG_SERVER_INGEST_VALUES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/input.h"

namespace scnpg::server {

// Penalty factors and bounds may be infinite, but a response may not. NaN is never allowed.
enum class Infinities : uint8_t { kRefused, kAllowed };

// Reads an IDX file of one dimension, or numbers between white space or commas.
absl::StatusOr<std::vector<double>> ReadValues(Input& input, Infinities infinities);

// Names the first value that is not allowed, by its row from 1.
absl::Status CheckValues(std::span<const double> values, Infinities infinities);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_VALUES_H_
