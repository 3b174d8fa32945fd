// What the readers of matrices share: from numbers in memory to a dataset.

#ifndef SCNPG_SERVER_INGEST_MATRICES_H_
#define SCNPG_SERVER_INGEST_MATRICES_H_

#include <cstdint>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

struct DenseNumbers {
  int64_t rows = 0;
  int64_t columns = 0;
  Order order = Order::kByRows;
  std::variant<std::vector<double>, std::vector<float>, std::vector<uint8_t>> values;
};

// Treats them as a table without a header if `reading` picks columns or a value is NaN. Errors here
// do not name the file.
absl::StatusOr<Dataset> FromDense(const DenseNumbers& numbers, const Reading& reading);

// Refuses what `reading` asks of columns, for a format that has no way to do it.
absl::Status RefuseColumnOptions(const Reading& reading);

// The entries of a sparse matrix, in any order. Those at one place add up.
class Triplets {
 public:
  // Refuses a shape or a number of entries that would pass a limit.
  static absl::StatusOr<Triplets> Create(int64_t rows, int64_t columns, double entries,
                                         const Limits& limits);

  // The place counts from 0. Returns false if it lies outside the matrix.
  [[nodiscard]] bool Add(int64_t row, int64_t column, double value);

  absl::StatusOr<Matrix> Build() &&;

 private:
  struct Entry {
    int32_t column;
    int32_t row;
    double value;
  };

  Triplets(int64_t rows, int64_t columns) : rows_(rows), columns_(columns) {}

  int64_t rows_;
  int64_t columns_;
  std::vector<Entry> entries_;
};

// Refuses a dense matrix without entries, or one that would pass a limit at `bytes` for each.
absl::Status CheckDenseShape(int64_t rows, int64_t columns, size_t bytes, const Limits& limits);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_MATRICES_H_
