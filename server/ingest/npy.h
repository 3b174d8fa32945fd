// NumPy's .npy format: a magic word, a header in Python's notation, and the values as in memory.

#ifndef SCNPG_SERVER_INGEST_NPY_H_
#define SCNPG_SERVER_INGEST_NPY_H_

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/matrices.h"

namespace scnpg::server {

bool LooksLikeNpy(std::string_view head);

struct NpyHeader {
  // NumPy's letter, such as 'f' or 'U', or 'V' for records.
  char kind = 0;
  size_t item_bytes = 0;
  bool big_endian = false;
  Order order = Order::kByRows;
  std::vector<int64_t> shape;
};

// Reads the header. Errors of this function and of the next two do not name the file.
absl::StatusOr<NpyHeader> ReadNpyHeader(Input& input);
// Reads the values after the header. A vector becomes one column. Anything but a real vector or
// matrix is refused.
absl::StatusOr<DenseNumbers> ReadNpyBody(Input& input, const NpyHeader& header);
// Like ReadNpyBody, but accepts only one row, one column or an empty array.
absl::StatusOr<std::vector<double>> ReadNpyVector(Input& input, const NpyHeader& header);

absl::StatusOr<Dataset> ReadNpy(Input& input, const Reading& reading);

// Reads a vector or a matrix, which may have values that are not finite.
absl::StatusOr<DenseNumbers> ReadNpyValues(Input& input);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_NPY_H_
