#include "server/ingest/table/missing.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr const char* kMissingLevel = "NA";

// Over the values that are there. Returns how many are missing.
int64_t SurveyColumns(Grid& grid) {
  std::vector<double> sums(grid.slots.size());
  std::vector<int64_t> counts(grid.slots.size());
  for (int64_t row = 0; row < grid.rows; ++row) {
    for (const Grid::Slot& slot : grid.slots) {
      const double value = grid.at(row, slot);
      if (std::isnan(value)) continue;
      sums[slot.place] += value;
      ++counts[slot.place];
    }
  }
  int64_t missing = 0;
  for (const auto& [column, place] : grid.slots) {
    column->mean = sums[place] / static_cast<double>(counts[place]);
    // A second survey, after rows are dropped, keeps the file's count.
    column->missing = std::max(column->missing, grid.rows - counts[place]);
    missing += grid.rows - counts[place];
  }
  return missing;
}

std::string Complaint(const Grid& grid, int64_t missing, bool may_drop) {
  std::vector<std::string> names;
  for (const TableColumn& column : grid.columns) {
    if (column.missing > 0) names.push_back(column.name);
  }
  return absl::StrFormat("%s missing, the first at %s%s. Use %s--missing mean",
                         Counted(missing, "value") + (missing == 1 ? " is" : " are"),
                         grid.first_missing,
                         names.size() > 1 ? " (in all, in " + QuotedList(names) + ")" : "",
                         may_drop ? "--missing drop or " : "");
}

// Drops each row that lacks a value in a column that is no feature, or with `any` in any column.
void DropRows(bool any, Grid& grid, Dataset& dataset) {
  int64_t kept = 0;
  for (int64_t row = 0; row < grid.rows; ++row) {
    const auto lacks = [&](const Grid::Slot& slot) {
      return std::isnan(grid.at(row, slot)) && (any || !slot.column->is_feature());
    };
    if (std::ranges::any_of(grid.slots, lacks)) {
      dataset.dropped_rows.push_back(row);
      continue;
    }
    for (const Grid::Slot& slot : grid.slots) grid.at(kept, slot) = grid.at(row, slot);
    ++kept;
  }
  if (kept < grid.rows) {
    dataset.AddNote(
        v1::Note::KIND_ACTION,
        absl::StrFormat("left out %d of %s, for %s", grid.rows - kept, Counted(grid.rows, "row"),
                        any ? "missing values" : "a missing response, weight or offset"));
  }
  grid.rows = kept;
  grid.cells.resize(kept * grid.slots.size());
}

absl::Status Fill(const Grid::Slot& slot, Grid& grid, Dataset& dataset) {
  TableColumn& column = *slot.column;
  double value = column.trained != nullptr ? column.trained->mean() : column.mean;
  std::string filling =
      absl::StrFormat("the %smean, %g", column.trained != nullptr ? "training " : "", value);
  if (column.cells == TableColumn::Cells::kWords) {
    const auto place = std::ranges::find(column.levels, kMissingLevel) - column.levels.begin();
    if (place == std::ssize(column.levels)) column.levels.emplace_back(kMissingLevel);
    value = static_cast<double>(place);
    filling = absl::StrFormat("the level %s", Quoted(kMissingLevel));
  }
  int64_t filled = 0;
  for (int64_t row = 0; row < grid.rows; ++row) {
    if (!std::isnan(grid.at(row, slot))) continue;
    grid.at(row, slot) = value;
    ++filled;
  }
  if (filled == 0) return absl::OkStatus();
  if (!std::isfinite(value)) {
    return Error(Reason::kInvalidData, "the column %s has no values to take a mean of; use --drop",
                 Quoted(column.name));
  }
  dataset.AddNote(v1::Note::KIND_ACTION,
                  absl::StrFormat("filled %s of %s with %s", Counted(filled, "missing value"),
                                  Quoted(column.name), filling));
  return absl::OkStatus();
}

}  // namespace

absl::Status ResolveMissing(const Reading& reading, Grid& grid, Dataset& dataset) {
  const int64_t missing = SurveyColumns(grid);
  if (missing == 0) return absl::OkStatus();

  // Predictions must line up with their rows.
  const bool may_drop = reading.expects_response || !reading.file.has_coding();
  const std::string complaint = Complaint(grid, missing, may_drop);
  const v1::Missing policy = reading.file.missing();
  if (policy != v1::MISSING_DROP && policy != v1::MISSING_MEAN) {
    if (!reading.inspecting) return Error(Reason::kInvalidData, "%s", complaint);
    dataset.AddNote(v1::Note::KIND_WARNING, complaint);
    std::ranges::replace_if(grid.cells, [](double value) { return std::isnan(value); }, 0);
    // A column of words with no value at all still needs its level 0.
    for (const Grid::Slot& slot : grid.slots) {
      TableColumn& column = *slot.column;
      const bool words = column.cells == TableColumn::Cells::kWords;
      if (words && column.levels.empty()) column.levels.emplace_back(kMissingLevel);
    }
    return absl::OkStatus();
  }

  DropRows(policy == v1::MISSING_DROP, grid, dataset);
  if (grid.rows == 0) {
    return Error(Reason::kInvalidData, "no row is left, as %s, or leave out columns with --drop",
                 Complaint(grid, missing, false));
  }
  SurveyColumns(grid);
  for (const Grid::Slot& slot : grid.slots) {
    if (slot.column->missing == 0 || !slot.column->is_feature()) continue;
    SCNPG_RETURN_IF_ERROR(Fill(slot, grid, dataset));
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
