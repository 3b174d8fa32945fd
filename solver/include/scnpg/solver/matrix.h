// The matrix type in which the library takes the features of a problem.
#ifndef SCNPG_SOLVER_MATRIX_H_
#define SCNPG_SOLVER_MATRIX_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <variant>

#include "absl/status/statusor.h"

namespace scnpg {

// How a matrix stores its values. A pattern stores none: each of its entries is 1.
enum class ValueType : uint8_t { kPattern, kUint8, kFloat32, kFloat64 };

constexpr int64_t ByteWidth(ValueType type) {
  constexpr std::array<int64_t, 4> kWidths = {0, sizeof(uint8_t), sizeof(float), sizeof(double)};
  return kWidths[static_cast<size_t>(type)];
}

enum class Order : uint8_t { kByRows, kByColumns };

// One column of a matrix. Entry k lies in row `rows[k]`, or in row k if `rows` is null.
struct Column {
  ValueType type;
  const void* values;
  const int32_t* rows;
  int64_t size;
};

// An immutable matrix of finite numbers, dense or sparse, stored by columns. Copies share their
// storage, and any number of threads may read it.
class Matrix {
 public:
  using Values =
      std::variant<std::span<const double>, std::span<const float>, std::span<const uint8_t>>;

  // The stored form. `column_starts` and `row_indices` are empty for a dense matrix; for a sparse
  // one they are CSC, with ascending rows in each column.
  struct Arrays {
    int64_t rows = 0;
    int64_t columns = 0;
    ValueType type = ValueType::kFloat64;
    std::span<const std::byte> values;
    std::span<const int64_t> column_starts;
    std::span<const int32_t> row_indices;
  };

  // The matrix without rows or columns.
  Matrix() = default;

  // `FromDense` and `FromSparse` copy their input into the narrowest type that holds it exactly,
  // and choose the dense or the sparse layout by the share of nonzeros. An error names the row and
  // column at fault, counted from 1.
  static absl::StatusOr<Matrix> FromDense(int64_t rows, int64_t columns, Order order,
                                          Values values);
  // Takes CSR or CSC. Indices need not be sorted, but must not repeat.
  static absl::StatusOr<Matrix> FromSparse(int64_t rows, int64_t columns, Order order,
                                           std::span<const int64_t> starts,
                                           std::span<const int32_t> indices, Values values);

  // Checks arrays that are in the stored form already, and uses them without a copy. The matrix
  // keeps `owner` alive, which must keep the arrays alive.
  static absl::StatusOr<Matrix> View(const Arrays& arrays, std::shared_ptr<const void> owner);

  int64_t rows() const { return arrays_.rows; }
  int64_t columns() const { return arrays_.columns; }
  int64_t nonzeros() const { return nonzeros_; }
  int64_t size_bytes() const;
  const Arrays& arrays() const { return arrays_; }
  Column column(int64_t index) const;
  // A column of zeros.
  Column empty_column() const { return {arrays_.type, nullptr, &kNoRow, 0}; }

 private:
  static constexpr int32_t kNoRow = 0;

  Matrix(const Arrays& arrays, int64_t nonzeros, std::shared_ptr<const void> storage);

  template <typename Entries>
  static absl::StatusOr<Matrix> Build(int64_t rows, int64_t columns, const Entries& entries);

  Arrays arrays_;
  int64_t nonzeros_ = 0;
  std::shared_ptr<const void> storage_;
};

inline Column Matrix::column(int64_t index) const {
  const bool dense = arrays_.column_starts.empty();
  const int64_t begin = dense ? index * rows() : arrays_.column_starts[index];
  const int64_t size = dense ? rows() : arrays_.column_starts[index + 1] - begin;
  if (size == 0) return empty_column();
  // A sparse column without zeros is returned as a dense one, which is faster and can be centred
  // exactly.
  return {arrays_.type, arrays_.values.data() + begin * ByteWidth(arrays_.type),
          size == rows() ? nullptr : &arrays_.row_indices[begin], size};
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_H_
