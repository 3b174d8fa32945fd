#include "server/ingest/matrices.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/grid.h"

namespace scnpg::server {
namespace {

// Held as triplets, as CSC and in the finished matrix, of which two at a time.
constexpr double kBytesPerEntry = 28;

bool PicksColumns(const v1::DataFile& file) {
  return file.has_target() || !file.drop().empty() || !file.side_columns().empty();
}

absl::Status CheckNotEmpty(int64_t rows, int64_t columns) {
  if (rows > 0 && columns > 0) return absl::OkStatus();
  return Error(Reason::kInvalidData, "the matrix is %d by %d, and so holds no values", rows,
               columns);
}

template <typename T>
absl::StatusOr<Dataset> AsTable(const DenseNumbers& numbers, const std::vector<T>& values,
                                Reading reading) {
  // Only a coding can say that a matrix has a response without being told.
  reading.expects_response &= reading.file.has_coding();
  constexpr size_t kBytesPerColumn = 600;
  const size_t bytes = sizeof(T) + 2 * sizeof(double) + kBytesPerColumn / numbers.rows;
  SCNPG_RETURN_IF_ERROR(
      CheckDenseShape(numbers.rows, numbers.columns, bytes, reading.options.limits));
  std::vector<std::string> names(numbers.columns);
  for (int64_t column = 0; column < numbers.columns; ++column) names[column] = IndexName(column);
  Grid grid;
  SCNPG_ASSIGN_OR_RETURN(grid.columns, PlanColumns({names}, reading));
  grid.AssignSlots();
  if (std::ranges::count(grid.columns, TableColumn::Cells::kWords, &TableColumn::cells) > 0) {
    return Error(Reason::kFeatureMismatch,
                 "only a table can have categories, and this is a matrix");
  }
  const bool by_rows = numbers.order == Order::kByRows;
  for (; grid.rows < numbers.rows; ++grid.rows) {
    for (const Grid::Slot& slot : grid.slots) {
      const int64_t column = slot.column - grid.columns.data();
      const double value = values[by_rows ? grid.rows * numbers.columns + column
                                          : column * numbers.rows + grid.rows];
      grid.cells.push_back(value);
      if (std::isfinite(value)) continue;
      const std::string place = absl::StrFormat("row %d, column %d", grid.rows + 1, column + 1);
      if (std::isinf(value)) return Error(Reason::kInvalidData, "%s is not finite", place);
      if (grid.first_missing.empty()) grid.first_missing = place;
    }
  }
  return Encode(std::move(grid), reading);
}

}  // namespace

absl::StatusOr<Dataset> FromDense(const DenseNumbers& numbers, const Reading& reading) {
  const auto convert = [&]<typename T>(const std::vector<T>& values) -> absl::StatusOr<Dataset> {
    const v1::DataFile& file = reading.file;
    if (PicksColumns(file) || file.has_coding() || !file.categorical().empty() ||
        std::ranges::any_of(values, [](T value) { return std::isnan(value); })) {
      return AsTable(numbers, values, reading);
    }
    Dataset dataset;
    SCNPG_ASSIGN_OR_RETURN(dataset.features,
                           AsDataError(Matrix::FromDense(numbers.rows, numbers.columns,
                                                         numbers.order, std::span(values))));
    return dataset;
  };
  return std::visit(convert, numbers.values);
}

absl::Status RefuseColumnOptions(const Reading& reading) {
  const v1::DataFile& file = reading.file;
  if (!file.side_columns().empty()) {
    return Error(Reason::kInvalidRequest,
                 "there is no file %s, and only a table or a dense matrix has columns to name",
                 Quoted(file.side_columns(0)));
  }
  if (!PicksColumns(file) && file.categorical().empty()) return absl::OkStatus();
  return Error(
      Reason::kInvalidRequest,
      "--target, --drop and --categorical are for a table or a dense matrix; give a response "
      "with --labels, and leave features out with --penalty-factors");
}

absl::Status CheckDenseShape(int64_t rows, int64_t columns, size_t bytes, const Limits& limits) {
  SCNPG_RETURN_IF_ERROR(CheckNotEmpty(rows, columns));
  const double entries = static_cast<double>(rows) * static_cast<double>(columns);
  return CheckMatrixSize(limits, rows, columns, static_cast<double>(bytes) * entries);
}

absl::StatusOr<Triplets> Triplets::Create(int64_t rows, int64_t columns, double entries,
                                          const Limits& limits) {
  SCNPG_RETURN_IF_ERROR(CheckNotEmpty(rows, columns));
  SCNPG_RETURN_IF_ERROR(CheckMatrixSize(limits, rows, columns, kBytesPerEntry * entries));
  return Triplets(rows, columns);
}

bool Triplets::Add(int64_t row, int64_t column, double value) {
  if (row < 0 || row >= rows_ || column < 0 || column >= columns_) return false;
  entries_.push_back({static_cast<int32_t>(column), static_cast<int32_t>(row), value});
  return true;
}

absl::StatusOr<Matrix> Triplets::Build() && {
  const auto place = [](const Entry& entry) { return (int64_t{entry.column} << 32) + entry.row; };
  if (!std::ranges::is_sorted(entries_, {}, place)) std::ranges::sort(entries_, {}, place);
  std::vector<int64_t> starts(columns_ + 1);
  std::vector<int32_t> rows;
  std::vector<double> values;
  rows.reserve(entries_.size());
  values.reserve(entries_.size());
  for (size_t k = 0; k < entries_.size(); ++k) {
    if (k > 0 && place(entries_[k]) == place(entries_[k - 1])) {
      values.back() += entries_[k].value;
      continue;
    }
    ++starts[entries_[k].column + 1];
    rows.push_back(entries_[k].row);
    values.push_back(entries_[k].value);
  }
  entries_ = std::vector<Entry>();
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return AsDataError(Matrix::FromSparse(rows_, columns_, Order::kByColumns, starts, rows,
                                        std::span<const double>(values)));
}

}  // namespace scnpg::server
