// Steps that the readers of matrices share, which turn numbers in memory into a dataset.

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

// Makes a dataset of the numbers. They are treated as a table without a header if `reading` picks
// columns or a value is missing. Errors do not name the file.
absl::StatusOr<Dataset> FromDense(DenseNumbers numbers, const Reading& reading);

// Refuses the options that pick columns, for a format that does not support them.
absl::Status RefuseColumnOptions(const Reading& reading);

// The entries of a sparse matrix, in any order. Entries in the same row and column are added up.
class Triplets {
 public:
  // Refuses a shape or a number of entries that would pass a limit.
  static absl::StatusOr<Triplets> Create(int64_t rows, int64_t columns, double entries,
                                         const Limits& limits);

  // The row and the column count from 0. Returns false if it lies outside the matrix.
  [[nodiscard]] bool Add(int64_t row, int64_t column, double value);

  absl::StatusOr<Matrix> Build(bool transposed = false) &&;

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

// Calls `visit` with the row and the value of each entry that a column stores.
template <typename Visit>
void ForEachEntry(const Column& column, const Visit& visit) {
  const auto walk = [&](const auto& value_at) {
    for (int64_t k = 0; k < column.size; ++k) {
      visit(column.rows == nullptr ? k : column.rows[k], static_cast<double>(value_at(k)));
    }
  };
  const auto walk_as = [&]<typename T>(T /*type*/) {
    walk([&](int64_t k) { return static_cast<const T*>(column.values)[k]; });
  };
  if (column.type == ValueType::kPattern) walk([](int64_t) { return 1; });
  if (column.type == ValueType::kUint8) walk_as(uint8_t{});
  if (column.type == ValueType::kFloat32) walk_as(float{});
  if (column.type == ValueType::kFloat64) walk_as(double{});
}

double MeanOfColumn(const Matrix& matrix, int64_t column);

// Returns a copy of the matrix without `rows`, which count from 0 and ascend.
absl::StatusOr<Matrix> WithoutRows(const Matrix& matrix, std::span<const int64_t> rows);

// Refuses a dense matrix without entries, or one that would pass a limit if each entry takes
// `bytes`.
absl::Status CheckDenseShape(int64_t rows, int64_t columns, size_t bytes, const Limits& limits);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_MATRICES_H_
