#include "server/ingest/matrices.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/grid.h"

namespace scnpg::server {
namespace {

// An entry is held as a triplet, as CSC and in the finished matrix, but in only two of these forms
// at a time.
constexpr double kBytesPerEntry = 28;

bool PicksColumns(const Reading& reading) {
  return reading.names_response() || !reading.file.drop().empty() ||
         !reading.file.side_columns().empty();
}

absl::Status CheckNotEmpty(int64_t rows, int64_t columns) {
  if (rows > 0 && columns > 0) return absl::OkStatus();
  return Error(Reason::kInvalidData, "the matrix is %d by %d, and so holds no values", rows,
               columns);
}

// `codes` are the missing words that are numbers. One such as -99.9 is rounded as the matrix is.
template <typename T>
bool IsMissing(T value, const std::vector<double>& codes) {
  const auto is_code = [value](double code) {
    if constexpr (std::is_same_v<T, float>)
      return std::abs(code) < 1e38 && static_cast<float>(code) == value;
    return code == static_cast<double>(value);
  };
  return std::isnan(value) || std::ranges::any_of(codes, is_code);
}

template <typename T>
absl::StatusOr<Dataset> AsTable(const DenseNumbers& numbers, const std::vector<T>& values,
                                const std::vector<double>& codes, Reading reading) {
  // A matrix has no response by default, unless the training data's coding says that it has one.
  if (reading.wants_default_response() && !reading.file.has_coding())
    reading.file.set_no_target(true);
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
      const T stored = values[by_rows ? grid.rows * numbers.columns + column
                                      : column * numbers.rows + grid.rows];
      const double value = IsMissing(stored, codes) ? NAN : static_cast<double>(stored);
      grid.cells.push_back(value);
      if (std::isfinite(value)) continue;
      const Place place = {.row = grid.rows + 1, .column = slot.column->name};
      if (std::isinf(value))
        return Fault(Reason::kInvalidData, "%s is not finite", place.Text()).In(place);
      if (grid.first_missing.row == 0 && !slot.column->may_be_unused) grid.first_missing = place;
    }
  }
  return Encode(std::move(grid), "", reading);
}

}  // namespace

absl::StatusOr<Dataset> FromDense(DenseNumbers numbers, const Reading& reading) {
  if (reading.file.transpose()) {
    std::swap(numbers.rows, numbers.columns);
    numbers.order = numbers.order == Order::kByRows ? Order::kByColumns : Order::kByRows;
  }
  const std::vector<double> codes = MissingWords(reading.file.dialect()).numbers();
  const auto convert = [&]<typename T>(const std::vector<T>& values) -> absl::StatusOr<Dataset> {
    const v1::DataFile& file = reading.file;
    if (PicksColumns(reading) || file.has_coding() || !file.categorical().empty() ||
        std::ranges::any_of(values, [&](T value) { return IsMissing(value, codes); })) {
      return AsTable(numbers, values, codes, reading);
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
  if (!PicksColumns(reading) && file.categorical().empty()) return absl::OkStatus();
  const char* const option = reading.names_response() ? reading.target_option() : "drop";
  if (!PicksColumns(reading)) {
    return Fault(Reason::kInvalidRequest, "%s is only for a table", Option("categorical"))
        .Of("categorical");
  }
  return Fault(Reason::kInvalidRequest, "%s is for a table or a dense matrix", Option(option))
      .Of(option)
      .Remedy("%s", reading.names_response()
                        ? "give the response with " + Option("labels")
                        : "leave features out with " + Option("penalty_factors"));
}

double MeanOfColumn(const Matrix& matrix, int64_t column) {
  double sum = 0;
  ForEachEntry(matrix.column(column), [&](int64_t /*row*/, double value) { sum += value; });
  return sum / static_cast<double>(matrix.rows());
}

absl::StatusOr<Matrix> WithoutRows(const Matrix& matrix, std::span<const int64_t> rows) {
  std::vector<int32_t> places(matrix.rows());
  for (const int64_t row : rows) places[row] = -1;
  int32_t kept = 0;
  for (int32_t& place : places) place = place < 0 ? place : kept++;
  std::vector<int64_t> starts = {0};
  std::vector<int32_t> indices;
  std::vector<double> values;
  for (int64_t column = 0; column < matrix.columns(); ++column) {
    ForEachEntry(matrix.column(column), [&](int64_t row, double value) {
      if (places[row] < 0 || value == 0) return;
      indices.push_back(places[row]);
      values.push_back(value);
    });
    starts.push_back(std::ssize(indices));
  }
  return AsDataError(Matrix::FromSparse(kept, matrix.columns(), Order::kByColumns, starts, indices,
                                        std::span<const double>(values)));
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

absl::StatusOr<Matrix> Triplets::Build(bool transposed) && {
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
  if (transposed) std::swap(rows_, columns_);
  return AsDataError(Matrix::FromSparse(rows_, columns_,
                                        transposed ? Order::kByRows : Order::kByColumns, starts,
                                        rows, std::span<const double>(values)));
}

}  // namespace scnpg::server
