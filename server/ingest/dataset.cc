#include "server/ingest/dataset.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {

std::string Dataset::FeatureName(int64_t column) const {
  return feature_names.empty() ? IndexName(column + first_index.value_or(0))
                               : feature_names[column];
}

std::string Dataset::Label(double value) const {
  return label_names.empty() ? FormatNumber(value) : label_names.at(static_cast<size_t>(value));
}

std::optional<size_t> Dataset::FindSideColumn(const std::string& name) const {
  if (const std::optional<size_t> place = FindName(side_names, name)) return place;
  std::vector<std::string> headings(side_columns.size());
  std::ranges::transform(side_columns, headings.begin(), &v1::Column::name);
  return FindName(headings, name);
}

std::span<const double> Dataset::SideValues(size_t place) const {
  return std::span(side_values).subspan(place * features.rows(), features.rows());
}

v1::Column Dataset::SideColumn(size_t place) const {
  if (place < side_columns.size()) return side_columns[place];
  v1::Column column;
  column.set_name(side_names[place]);
  column.set_kind(v1::Column::KIND_SIDE);
  return column;
}

int64_t Dataset::SizeBytes() const {
  size_t bytes = (response.size() + signal.size() + side_values.size()) * sizeof(double);
  for (const std::string& name : feature_names) bytes += sizeof(std::string) + name.size();
  for (const IdColumn& column : id_columns) bytes += column.cells.text.size();
  bytes += row_names.text.size() + (model ? model->SpaceUsedLong() : 0);
  return features.size_bytes() + static_cast<int64_t>(bytes);
}

bool Dataset::Repeats(const Dataset& earlier) const {
  const Matrix::Arrays& now = features.arrays();
  const Matrix::Arrays& then = earlier.features.arrays();
  return now.rows == then.rows && now.columns == then.columns && now.type == then.type &&
         std::ranges::equal(now.values, then.values) &&
         std::ranges::equal(now.column_starts, then.column_starts) &&
         std::ranges::equal(now.row_indices, then.row_indices) && response == earlier.response &&
         response_names == earlier.response_names && feature_names == earlier.feature_names &&
         label_names == earlier.label_names && side_names == earlier.side_names &&
         side_values == earlier.side_values && dropped_rows == earlier.dropped_rows &&
         // Names would change how the lists of a queued job are paired with the rows.
         (row_names.empty() || OnlyCount(row_names.Split()));
}

absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix) {
  if (matrix.ok()) return matrix;
  return Error(Reason::kInvalidData, "%s", matrix.status().message());
}

std::string IndexName(int64_t index) { return "x" + std::to_string(index); }

std::vector<std::string> NumberedResponses(int64_t count) {
  std::vector<std::string> names;
  for (int64_t k = 0; k < count && count > 1; ++k) names.push_back("y" + std::to_string(k));
  return names;
}

void EraseRows(std::span<const int64_t> rows, std::vector<double>& values, int64_t columns) {
  if (rows.empty() || values.empty()) return;
  const int64_t length = std::ssize(values) / columns;
  size_t kept = 0;
  for (int64_t column = 0; column < columns; ++column) {
    auto erased = rows.begin();
    for (int64_t row = 0; row < length; ++row) {
      if (erased != rows.end() && *erased == row) {
        ++erased;
      } else {
        values[kept++] = values[column * length + row];
      }
    }
  }
  values.resize(kept);
}

std::vector<int64_t> RowsWithGaps(std::span<const double> values, int64_t columns) {
  const int64_t length = std::ssize(values) / columns;
  std::vector<int64_t> rows;
  for (int64_t row = 0; row < length; ++row) {
    bool gap = false;
    for (int64_t column = 0; column < columns; ++column)
      gap = gap || std::isnan(values[column * length + row]);
    if (gap) rows.push_back(row);
  }
  return rows;
}

std::vector<double> DistinctValues(std::span<const double> values, size_t limit) {
  std::vector<double> distinct;
  for (const double value : values) {
    const auto place = std::ranges::lower_bound(distinct, value);
    if (place != distinct.end() && *place == value) continue;
    if (distinct.size() == limit) return {};
    distinct.insert(place, value);
  }
  return distinct;
}

}  // namespace scnpg::server
