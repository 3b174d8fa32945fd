#include "scnpg/solver/matrix.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "solver/base/memory.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {
namespace {

constexpr int64_t kMaxDimension = std::numeric_limits<int32_t>::max() - 1;
// Sums of squares of entries must not overflow.
constexpr double kMaxMagnitude = 1e140;

// The narrowest type that holds a value that is not zero.
template <typename T>
ValueType NarrowestType(T value) {
  if (value == 1) return ValueType::kPattern;
  if (value > 0 && value <= 255 && value == static_cast<uint8_t>(value)) return ValueType::kUint8;
  const bool in_range = std::abs(static_cast<double>(value)) <= std::numeric_limits<float>::max();
  return in_range && value == static_cast<float>(value) ? ValueType::kFloat32 : ValueType::kFloat64;
}

// The two kinds of input. Each visits its entries as (row, column, value), and the rows of one
// column in ascending order.
template <typename T>
struct DenseEntries {
  int64_t rows;
  int64_t columns;
  Order order;
  std::span<const T> values;

  template <typename Visit>
  void ForEach(Visit visit) const {
    // Input by rows is read in bands, so that both it and the columns being written stay in cache.
    const bool by_rows = order == Order::kByRows;
    const int64_t band = by_rows ? 256 : rows;
    for (int64_t top = 0; top < rows; top += band) {
      const int64_t bottom = std::min(rows, top + band);
      for (int64_t j = 0; j < columns; ++j) {
        for (int64_t i = top; i < bottom; ++i) {
          visit(i, j, values[by_rows ? i * columns + j : j * rows + i]);
        }
      }
    }
  }
};

template <typename T>
struct SparseEntries {
  Order order;
  std::span<const int64_t> starts;
  std::span<const int32_t> indices;
  std::span<const T> values;

  template <typename Visit>
  void ForEach(Visit visit) const {
    std::vector<int64_t> places;
    for (int64_t line = 0; line + 1 < std::ssize(starts); ++line) {
      if (order == Order::kByRows) {
        for (int64_t k = starts[line]; k < starts[line + 1]; ++k) {
          visit(line, indices[k], values[k]);
        }
        continue;
      }
      places.resize(starts[line + 1] - starts[line]);
      std::iota(places.begin(), places.end(), starts[line]);
      const auto row_of = [this](int64_t k) { return indices[k]; };
      if (!std::ranges::is_sorted(places, {}, row_of)) std::ranges::sort(places, {}, row_of);
      for (const int64_t k : places) visit(indices[k], line, values[k]);
    }
  }
};

// What one pass over the input finds.
struct Survey {
  absl::Status status;
  ValueType type = ValueType::kPattern;
  std::vector<int64_t> column_starts;
};

absl::Status BadEntry(int64_t row, int64_t column, double value, bool repeated) {
  const std::string place = absl::StrFormat("row %d, column %d", row + 1, column + 1);
  return absl::InvalidArgumentError(
      repeated ? place + " is given twice"
               : absl::StrFormat("%s is %g, but features must be finite and at most %g in size",
                                 place, value, kMaxMagnitude));
}

bool IsAllowed(double value) { return std::abs(value) <= kMaxMagnitude; }

// Reads the entries in the order of memory, in loops that are simple enough to run at its speed.
template <typename T>
Survey SurveyEntries(int64_t columns, const DenseEntries<T>& entries) {
  Survey survey;
  survey.column_starts.assign(columns + 1, 0);
  int64_t* const counts = survey.column_starts.data() + 1;
  const bool by_rows = entries.order == Order::kByRows;
  const int64_t length = by_rows ? columns : entries.rows;
  for (int64_t line = 0; line < (by_rows ? entries.rows : columns); ++line) {
    const std::span<const T> values = entries.values.subspan(line * length, length);
    if (const auto bad = std::ranges::find_if(values, [](T value) { return !IsAllowed(value); });
        bad != values.end()) {
      const int64_t place = bad - values.begin();
      survey.status = BadEntry(by_rows ? line : place, by_rows ? place : line, *bad, false);
      return survey;
    }
    if (by_rows) {
      for (int64_t j = 0; j < columns; ++j) counts[j] += static_cast<int64_t>(values[j] != 0);
    } else {
      counts[line] = length - std::ranges::count(values, T{0});
    }
    for (auto value = values.begin();
         value != values.end() && ByteWidth(survey.type) < int64_t{sizeof(T)}; ++value) {
      if (*value != 0) survey.type = std::max(survey.type, NarrowestType(*value));
    }
  }
  std::partial_sum(counts, counts + columns, counts);
  return survey;
}

template <typename T>
Survey SurveyEntries(int64_t columns, const SparseEntries<T>& entries) {
  Survey survey;
  survey.column_starts.assign(columns + 1, 0);
  std::vector<int32_t> last_row(columns, -1);
  entries.ForEach([&](int64_t i, int64_t j, auto value) {
    const bool repeated = std::exchange(last_row[j], static_cast<int32_t>(i)) == i;
    if (repeated || !IsAllowed(value)) [[unlikely]] {
      if (survey.status.ok()) survey.status = BadEntry(i, j, value, repeated);
    } else if (value != 0) {
      ++survey.column_starts[j + 1];
      if (survey.type != ValueType::kFloat64) {
        survey.type = std::max(survey.type, NarrowestType(value));
      }
    }
  });
  std::partial_sum(survey.column_starts.begin(), survey.column_starts.end(),
                   survey.column_starts.begin());
  return survey;
}

// An entry of a sparse column costs several times what one of a dense column does, so the sparse
// layout must be well smaller to be worth it.
bool PrefersDense(int64_t rows, int64_t columns, int64_t nonzeros, ValueType type) {
  const auto width = static_cast<double>(ByteWidth(type));
  const double dense_bytes =
      static_cast<double>(rows) * static_cast<double>(columns) * std::max(width, 1.0);
  return dense_bytes <= 1.5 * static_cast<double>(nonzeros) * (width + sizeof(int32_t));
}

struct Storage {
  std::vector<std::byte> values;
  std::vector<int64_t> column_starts;
  std::vector<int32_t> row_indices;
};

template <typename T>
void Allocate(std::vector<T>& array, int64_t size) {
  array.reserve(size);
  PreferHugePages(array.data(), size * sizeof(T));
  array.resize(size);
}

template <typename Stored, typename Entries>
void Fill(int64_t rows, const Entries& entries, Storage& storage) {
  auto* values = reinterpret_cast<Stored*>(storage.values.data());
  if (storage.column_starts.empty()) {
    entries.ForEach([=](int64_t i, int64_t j, auto value) {
      values[j * rows + i] = static_cast<Stored>(value);
    });
    return;
  }
  std::vector<int64_t> next = storage.column_starts;
  entries.ForEach([&](int64_t i, int64_t j, auto value) {
    if (value == 0) return;
    const int64_t place = next[j]++;
    storage.row_indices[place] = static_cast<int32_t>(i);
    if (!storage.values.empty()) values[place] = static_cast<Stored>(value);
  });
}

absl::Status CheckShape(int64_t rows, int64_t columns) {
  if (std::min(rows, columns) >= 0 && std::max(rows, columns) <= kMaxDimension) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "the matrix is %d by %d, but each side must be from 0 to %d", rows, columns, kMaxDimension));
}

absl::Status CheckCompressed(int64_t lines, int64_t line_length, std::span<const int64_t> starts,
                             std::span<const int32_t> indices, int64_t value_count) {
  if (std::ssize(indices) != value_count) {
    return absl::InvalidArgumentError(
        absl::StrFormat("there are %d indices for %d values", indices.size(), value_count));
  }
  if (std::ssize(starts) != lines + 1 || starts.front() != 0 || starts.back() != value_count ||
      !std::ranges::is_sorted(starts)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("starts must be %d numbers that rise from 0 to %d, the number of values",
                        lines + 1, value_count));
  }
  const auto outside =
      std::ranges::find_if(indices, [=](int32_t i) { return i < 0 || i >= line_length; });
  if (outside == indices.end()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat("indices[%d] is %d, but must be from 0 to %d",
                                                    outside - indices.begin(), *outside,
                                                    line_length - 1));
}

absl::Status CheckLayout(const Matrix::Arrays& arrays) {
  if (absl::Status status = CheckShape(arrays.rows, arrays.columns); !status.ok()) return status;
  if (arrays.type > ValueType::kFloat64)
    return absl::InvalidArgumentError("the type of the values is unknown");
  const bool dense = arrays.column_starts.empty();
  const int64_t count = dense ? arrays.rows * arrays.columns : std::ssize(arrays.row_indices);
  const int64_t width = ByteWidth(arrays.type);
  const int64_t bytes = std::ssize(arrays.values);
  const bool fits = width == 0 ? bytes == 0 && (!dense || count == 0)
                               : bytes % width == 0 && bytes / width == count &&
                                     reinterpret_cast<uintptr_t>(arrays.values.data()) % width == 0;
  if (!fits) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%d bytes are not %d aligned values", bytes, count));
  }
  if (dense) return absl::OkStatus();
  return CheckCompressed(arrays.columns, arrays.rows, arrays.column_starts, arrays.row_indices,
                         count);
}

}  // namespace

Matrix::Matrix(const Arrays& arrays, int64_t nonzeros, std::shared_ptr<const void> storage)
    : arrays_(arrays), nonzeros_(nonzeros), storage_(std::move(storage)) {}

template <typename Entries>
absl::StatusOr<Matrix> Matrix::Build(int64_t rows, int64_t columns, const Entries& entries) {
  Survey survey = SurveyEntries(columns, entries);
  if (!survey.status.ok()) return survey.status;

  const int64_t nonzeros = survey.column_starts.back();
  auto storage = std::make_shared<Storage>();
  if (PrefersDense(rows, columns, nonzeros, survey.type)) {
    survey.type = std::max(survey.type, ValueType::kUint8);
    Allocate(storage->values, rows * columns * ByteWidth(survey.type));
  } else {
    Allocate(storage->values, nonzeros * ByteWidth(survey.type));
    Allocate(storage->row_indices, nonzeros);
    storage->column_starts = std::move(survey.column_starts);
  }

  if (survey.type == ValueType::kFloat64) {
    Fill<double>(rows, entries, *storage);
  } else if (survey.type == ValueType::kFloat32) {
    Fill<float>(rows, entries, *storage);
  } else {
    Fill<uint8_t>(rows, entries, *storage);
  }
  const Arrays arrays{
      rows, columns, survey.type, storage->values, storage->column_starts, storage->row_indices};
  return Matrix(arrays, nonzeros, std::move(storage));
}

absl::StatusOr<Matrix> Matrix::FromDense(int64_t rows, int64_t columns, Order order,
                                         Values values) {
  if (absl::Status status = CheckShape(rows, columns); !status.ok()) return status;
  return std::visit(
      [=]<typename T>(std::span<const T> typed) -> absl::StatusOr<Matrix> {
        if (std::ssize(typed) != rows * columns) {
          return absl::InvalidArgumentError(absl::StrFormat(
              "there are %d values for a matrix of %d by %d", typed.size(), rows, columns));
        }
        return Build(rows, columns, DenseEntries<T>{rows, columns, order, typed});
      },
      values);
}

absl::StatusOr<Matrix> Matrix::FromSparse(int64_t rows, int64_t columns, Order order,
                                          std::span<const int64_t> starts,
                                          std::span<const int32_t> indices, Values values) {
  if (absl::Status status = CheckShape(rows, columns); !status.ok()) return status;
  return std::visit(
      [=]<typename T>(std::span<const T> typed) -> absl::StatusOr<Matrix> {
        const bool by_rows = order == Order::kByRows;
        absl::Status status = CheckCompressed(by_rows ? rows : columns, by_rows ? columns : rows,
                                              starts, indices, std::ssize(typed));
        if (!status.ok()) return status;
        return Build(rows, columns, SparseEntries<T>{order, starts, indices, typed});
      },
      values);
}

absl::StatusOr<Matrix> Matrix::View(const Arrays& arrays, std::shared_ptr<const void> owner) {
  if (absl::Status status = CheckLayout(arrays); !status.ok()) return status;
  Matrix matrix(arrays, 0, std::move(owner));
  for (int64_t j = 0; j < arrays.columns; ++j) {
    if (!arrays.column_starts.empty()) {
      const int64_t begin = arrays.column_starts[j];
      const auto rows = arrays.row_indices.subspan(begin, arrays.column_starts[j + 1] - begin);
      if (std::ranges::adjacent_find(rows, std::greater_equal()) != rows.end()) {
        return absl::InvalidArgumentError(
            absl::StrFormat("the rows of column %d do not ascend", j + 1));
      }
    }
    const Column column = matrix.column(j);
    absl::Status status = kernels::VisitValues(column, [&](auto values) {
      for (int64_t k = 0; k < column.size; ++k) {
        if (!IsAllowed(values[k])) {
          return BadEntry(column.rows == nullptr ? k : column.rows[k], j, values[k], false);
        }
        matrix.nonzeros_ += static_cast<int64_t>(values[k] != 0);
      }
      return absl::OkStatus();
    });
    if (!status.ok()) return status;
  }
  return matrix;
}

int64_t Matrix::size_bytes() const {
  return static_cast<int64_t>(arrays_.values.size_bytes() + arrays_.column_starts.size_bytes() +
                              arrays_.row_indices.size_bytes());
}

}  // namespace scnpg
