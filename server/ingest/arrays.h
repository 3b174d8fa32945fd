// Matrices that a program sends as numbers rather than as a file. dataset.proto describes each.

#ifndef SCNPG_SERVER_INGEST_ARRAYS_H_
#define SCNPG_SERVER_INGEST_ARRAYS_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "scnpg/v1/dataset.pb.h"
#include "server/base/limits.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// Raw little-endian numbers, each aligned for a double. What is absent is empty.
struct ArrayBytes {
  std::string_view values;
  std::string_view response;
  std::string_view indices;
  std::string_view starts;
  // How many responses `response` holds, one after another.
  int64_t response_count = 1;
};

absl::StatusOr<Dataset> ReadDenseArray(const v1::DenseArray& array, const ArrayBytes& bytes,
                                       const Limits& limits);

absl::StatusOr<Dataset> ReadSparseArrays(const v1::SparseArrays& arrays, const ArrayBytes& bytes,
                                         const Limits& limits);

absl::StatusOr<Dataset> ReadInline(const v1::InlineDataset& data, const Limits& limits);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_ARRAYS_H_
