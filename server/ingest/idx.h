// The IDX format of MNIST: two zero bytes, a byte for the type, one for the number of dimensions,
// the size of each in four bytes, and the values by rows. All numbers are big-endian.

#ifndef SCNPG_SERVER_INGEST_IDX_H_
#define SCNPG_SERVER_INGEST_IDX_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

bool LooksLikeIdx(std::string_view head);

// The first dimension counts the rows, and the others are flattened into features. The format has
// no place for a response.
absl::StatusOr<Dataset> ReadIdx(Input& input, const Reading& reading);

// Reads a file with one number for each row, such as labels.
absl::StatusOr<std::vector<double>> ReadIdxValues(Input& input);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_IDX_H_
