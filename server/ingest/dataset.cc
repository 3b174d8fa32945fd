#include "server/ingest/dataset.h"

#include <algorithm>
#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/values.h"

namespace scnpg::server {

std::string Dataset::FeatureName(int64_t column) const {
  return feature_names.empty() ? IndexName(column + first_index.value_or(0))
                               : feature_names[column];
}

std::string Dataset::Label(double value) const {
  return label_names.empty() ? FormatNumber(value) : label_names.at(static_cast<size_t>(value));
}

absl::StatusOr<std::vector<double>> Dataset::SideColumn(const std::string& name) const {
  const std::optional<size_t> place = FindName(side_names, name);
  if (!place) {
    return Error(
        Reason::kInvalidRequest,
        "there is no file %s, and the dataset has set no column of that name aside; to use a "
        "column of a stored table, name it when you upload the table",
        Quoted(name));
  }
  const auto first = side_values.begin() + static_cast<int64_t>(*place) * features.rows();
  return std::vector<double>(first, first + features.rows());
}

absl::Status Dataset::SetResponse(std::vector<double> values, const std::string& source,
                                  const std::string& own_name) {
  const int64_t rows = features.rows() + std::ssize(dropped_rows);
  if (std::ssize(values) != rows) {
    return Error(Reason::kInvalidData, "%s holds %d values, but %s has %d rows", source,
                 values.size(), own_name, rows);
  }
  EraseRows(dropped_rows, values);
  SCNPG_RETURN_IF_ERROR(At(source, CheckValues(values, Infinities::kRefused)));
  response = std::move(values);
  return absl::OkStatus();
}

void Dataset::AddNote(v1::Note::Kind kind, std::string text) {
  // A wide table can draw one for each column.
  constexpr size_t kMostNotes = 50;
  if (notes.size() == kMostNotes) return;
  notes.emplace_back().set_kind(kind);
  notes.back().set_text(std::move(text));
}

int64_t Dataset::SizeBytes() const {
  size_t bytes = (response.size() + signal.size() + side_values.size()) * sizeof(double);
  for (const std::string& name : feature_names) bytes += sizeof(std::string) + name.size();
  return features.size_bytes() + static_cast<int64_t>(bytes);
}

absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix) {
  if (matrix.ok()) return matrix;
  return Error(Reason::kInvalidData, "%s", matrix.status().message());
}

std::string IndexName(int64_t index) { return "x" + std::to_string(index); }

void EraseRows(std::span<const int64_t> rows, std::vector<double>& values) {
  size_t kept = 0;
  for (int64_t row = 0; row < std::ssize(values); ++row) {
    if (!rows.empty() && rows.front() == row) {
      rows = rows.subspan(1);
    } else {
      values[kept++] = values[row];
    }
  }
  values.resize(kept);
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
