#include "server/ingest/table/grid.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/lists.h"
#include "server/ingest/table/column_warnings.h"
#include "server/ingest/table/missing.h"
#include "server/ingest/table/row_warnings.h"

namespace scnpg::server {
namespace {

using Slot = Grid::Slot;

// Keeps only the levels that occur, and sorts them alphabetically so that the order of the rows
// does not matter.
void SortLevels(const Slot& slot, Grid& grid) {
  std::vector<std::string>& levels = slot.column->levels;
  std::vector<double> places(levels.size(), -1);
  for (int64_t row = 0; row < grid.rows; ++row) {
    if (!std::isnan(grid.at(row, slot))) places[static_cast<size_t>(grid.at(row, slot))] = 0;
  }

  std::vector<std::tuple<std::string, std::string, size_t>> used;
  for (size_t level = 0; level < levels.size(); ++level) {
    if (places[level] == 0) used.emplace_back(Folded(levels[level]), levels[level], level);
  }
  std::ranges::sort(used);
  levels.clear();
  for (auto& [key, name, level] : used) {
    places[level] = static_cast<double>(levels.size());
    levels.push_back(std::move(name));
  }
  for (int64_t row = 0; row < grid.rows; ++row) {
    double& code = grid.at(row, slot);
    if (!std::isnan(code)) code = places[static_cast<size_t>(code)];
  }
}

std::vector<double> ValuesOf(const Slot& slot, const Grid& grid) {
  std::vector<double> values(grid.rows);
  for (int64_t row = 0; row < grid.rows; ++row) values[row] = grid.at(row, slot);
  return values;
}

void Describe(const Grid& grid, std::span<const Slot> responses, Dataset& dataset) {
  v1::Coding& coding = dataset.coding.emplace();
  coding.set_has_header(grid.has_header);
  coding.set_column_count(std::ssize(grid.columns));
  for (const TableColumn& column : grid.columns) {
    v1::Column& described = dataset.columns.emplace_back();
    described.set_name(column.name);
    described.set_position(std::ssize(dataset.columns));
    described.set_kind(column.kind);
    described.set_missing_count(column.missing);
    if (!column.has_words() && std::isfinite(column.mean)) described.set_mean(column.mean);
    described.mutable_levels()->Add(column.levels.begin(), column.levels.end());
    described.set_level_count(std::ssize(column.levels));
    if (column.is_feature()) {
      *coding.add_columns() = described;
      continue;
    }
    coding.add_other_positions(described.position());
    if (column.kind == v1::Column::KIND_SIDE) dataset.side_columns.push_back(described);
  }
  for (const Slot& slot : responses) {
    *(coding.has_response() ? coding.add_more_responses() : coding.mutable_response()) =
        dataset.columns[slot.column - grid.columns.data()];
  }
}

absl::Status CheckSeveralResponses(std::span<const Slot> responses, const Reading& reading) {
  if (std::ssize(responses) > kMostOutputs) {
    return Error(Reason::kInvalidData, "it has %d responses, but may have only %d",
                 responses.size(), kMostOutputs);
  }
  for (const auto& [column, place] : responses) {
    SCNPG_RETURN_IF_ERROR(
        CheckLength(reading.options.limits, "the heading " + Quoted(column->name), column->name));
    if (!column->has_words()) continue;
    const std::string name = Quoted(column->name);
    if (reading.role == Role::kList) {
      return Error(Reason::kInvalidData,
                   "the column %s has words, but a list must have one column, names and then "
                   "values, or several columns of numbers",
                   name);
    }
    return Fault(Reason::kInvalidData,
                 "the column %s has words, but each of several responses must be numbers", name)
        .In({.column = column->name})
        .Of("targets");
  }
  return absl::OkStatus();
}

absl::Status TakeResponses(std::span<const Slot> responses, const Reading& reading,
                           const Grid& grid, Dataset& dataset) {
  for (const Slot& slot : responses)
    std::ranges::copy(ValuesOf(slot, grid), std::back_inserter(dataset.response));
  if (responses.size() == 1) {
    dataset.label_names = responses[0].column->levels;
    dataset.response_name = responses[0].column->name;
    dataset.response_is_default =
        reading.role == Role::kTraining && reading.wants_default_response();
    return absl::OkStatus();
  }
  for (const Slot& slot : responses) dataset.response_names.push_back(slot.column->name);
  return CheckSeveralResponses(responses, reading);
}

absl::Status NameFeatures(std::span<const Slot> features, const Limits& limits, Dataset& dataset) {
  for (const auto& [column, place] : features) {
    SCNPG_RETURN_IF_ERROR(CheckLength(limits, "the heading " + Quoted(column->name), column->name));
    if (!column->has_words()) dataset.feature_names.push_back(column->name);
    for (const std::string& level : column->levels) {
      dataset.feature_names.push_back(column->name + "=" + level);
    }
  }
  absl::flat_hash_set<std::string_view> seen;
  for (const std::string& name : dataset.feature_names) {
    if (seen.insert(name).second) continue;
    return Fault(Reason::kInvalidData, "two features would be called %s", Quoted(name))
        .Remedy("rename a column, or leave it out with %s", Option("drop"));
  }
  return absl::OkStatus();
}

// Builds a dense matrix. To save memory, it first packs the features together within the grid's own
// cells.
absl::StatusOr<Matrix> DenseFeatures(std::span<const Slot> features, Grid& grid) {
  size_t size = 0;
  for (int64_t row = 0; row < grid.rows; ++row) {
    for (const Slot& slot : features) grid.cells[size++] = grid.at(row, slot);
  }
  return Matrix::FromDense(grid.rows, std::ssize(features), Order::kByRows,
                           std::span<const double>(grid.cells).first(size));
}

absl::StatusOr<Matrix> CodedFeatures(std::span<const Slot> features, int64_t width, Grid& grid) {
  std::vector<int64_t> starts = {0};
  std::vector<int32_t> indices;
  for (int64_t row = 0; row < grid.rows; ++row) {
    size_t first = 0;
    for (const Slot& slot : features) {
      const double value = grid.at(row, slot);
      const bool words = slot.column->has_words();
      grid.cells[indices.size()] = words ? 1 : value;
      indices.push_back(static_cast<int32_t>(first + (words ? static_cast<size_t>(value) : 0)));
      first += words ? slot.column->levels.size() : 1;
    }
    starts.push_back(std::ssize(indices));
  }
  return Matrix::FromSparse(grid.rows, width, Order::kByRows, starts, indices,
                            std::span<const double>(grid.cells).first(indices.size()));
}

absl::Status EncodeCells(const Reading& reading, Grid& grid, Dataset& dataset) {
  std::vector<Slot> features;
  std::vector<Slot> responses;
  for (const Slot& slot : grid.slots) {
    TableColumn& column = *slot.column;
    if (column.has_words()) SortLevels(slot, grid);
    if (column.kind == v1::Column::KIND_RESPONSE) {
      responses.push_back(slot);
    } else if (column.kind == v1::Column::KIND_SIDE) {
      dataset.side_names.push_back(column.alias);
      std::ranges::copy(ValuesOf(slot, grid), std::back_inserter(dataset.side_values));
    } else {
      if (column.has_words()) column.kind = v1::Column::KIND_CATEGORY;
      features.push_back(slot);
    }
  }
  std::ranges::sort(responses, {}, [](const Slot& slot) { return slot.column->output; });
  SCNPG_RETURN_IF_ERROR(TakeResponses(responses, reading, grid, dataset));
  WarnOfColumns(grid, reading, dataset.notes);
  Describe(grid, responses, dataset);
  const Limits& limits = reading.options.limits;
  SCNPG_RETURN_IF_ERROR(NameFeatures(features, limits, dataset));

  const int64_t width = std::ssize(dataset.feature_names);
  const bool coded =
      std::ranges::any_of(features, [](const Slot& s) { return s.column->has_words(); });
  // The memory is for the cells and the finished matrix, each with an index if there are
  // categories.
  const double bytes = (coded ? 24.0 : 16.0) * static_cast<double>(grid.cells.size());
  SCNPG_RETURN_IF_ERROR(CheckMatrixSize(limits, grid.rows, width, bytes));
  SCNPG_ASSIGN_OR_RETURN(dataset.features, AsDataError(coded ? CodedFeatures(features, width, grid)
                                                             : DenseFeatures(features, grid)));
  return absl::OkStatus();
}

}  // namespace

void Grid::AssignSlots() {
  slots.clear();
  for (TableColumn& column : columns) {
    if (column.is_read()) slots.push_back({&column, std::ssize(slots)});
  }
}

absl::StatusOr<Dataset> Encode(Grid grid, const std::string& file, const Reading& reading) {
  Dataset dataset;
  dataset.row_names = std::move(grid.row_names);
  dataset.id_columns = std::move(grid.id_columns);
  std::vector<int64_t> unlabelled;
  if (reading.labels != nullptr) {
    // Whoever attaches the labels reports on them.
    Notes ignored;
    const auto labels = LabelsFor({dataset.row_names, file}, grid.rows, *reading.labels, ignored);
    if (labels.ok()) unlabelled = RowsWithGaps(labels->values, labels->width());
  }
  WarnOfTotalRow(grid, reading, dataset.notes);
  SCNPG_RETURN_IF_ERROR(At(file, ResolveMissing(reading, unlabelled, grid, dataset)));
  SCNPG_RETURN_IF_ERROR(At(file, EncodeCells(reading, grid, dataset)));
  return dataset;
}

}  // namespace scnpg::server
