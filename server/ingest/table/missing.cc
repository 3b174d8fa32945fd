#include "server/ingest/table/missing.h"

#include <algorithm>
#include <cmath>

#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr const char* kMissingLevel = "NA";

// Finds each column's mean and minimum over the values that are present, and counts the missing
// ones.
void SurveyColumns(Grid& grid) {
  std::vector<double> sums(grid.slots.size());
  std::vector<double> least(grid.slots.size(), INFINITY);
  std::vector<int64_t> counts(grid.slots.size());
  for (int64_t row = 0; row < grid.rows; ++row) {
    for (const Grid::Slot& slot : grid.slots) {
      const double value = grid.at(row, slot);
      if (std::isnan(value)) continue;
      sums[slot.place] += value;
      least[slot.place] = std::min(least[slot.place], value);
      ++counts[slot.place];
    }
  }
  for (const auto& [column, place] : grid.slots) {
    column->mean = sums[place] / static_cast<double>(counts[place]);
    column->least = least[place];
    // A second survey, after rows are dropped, keeps the file's count.
    column->missing = std::max(column->missing, grid.rows - counts[place]);
  }
}

// Returns how many gaps it filled.
int64_t FillGaps(const Grid::Slot& slot, double value, Grid& grid) {
  int64_t filled = 0;
  for (int64_t row = 0; row < grid.rows; ++row) {
    if (!std::isnan(grid.at(row, slot))) continue;
    grid.at(row, slot) = value;
    ++filled;
  }
  return filled;
}

class MissingValueResolver {
 public:
  MissingValueResolver(const Reading& reading, Grid& grid, Dataset& dataset)
      : reading_(reading), grid_(grid), dataset_(dataset) {
    for (const Grid::Slot& slot : grid.slots) {
      if (slot.column->missing == 0) continue;
      if (!slot.column->may_be_unused) incomplete_.push_back(slot);
      if (slot.column->may_be_unused && slot.column->is_feature()) FillGaps(slot, 0, grid);
    }
  }

  absl::Status Resolve(std::span<const int64_t> unlabelled) {
    if (incomplete_.empty()) return absl::OkStatus();
    if (!reading_.inspecting) SCNPG_RETURN_IF_ERROR(RefuseUnfillableColumns());
    if (!reading_.handles_missing()) return Refuse();
    const Fault error = MissingValuesError();
    DropRows(unlabelled);
    if (grid_.rows == 0) {
      return Fault(Reworded(error, "no row is left, as " + error.cause()))
          .Remedy("%sleave out the columns with most gaps by %s",
                  reading_.file.missing() == v1::MISSING_DROP && !FeaturesAreComplete()
                      ? "use " + Option("missing", "mean") + ", or "
                      : "",
                  Option("drop"));
    }
    SurveyColumns(grid_);
    for (const Grid::Slot& slot : incomplete_) {
      if (slot.column->is_feature()) SCNPG_RETURN_IF_ERROR(Fill(slot));
    }
    return absl::OkStatus();
  }

 private:
  bool FeaturesAreComplete() const {
    return std::ranges::none_of(incomplete_, &TableColumn::is_feature, &Grid::Slot::column);
  }

  Fault MissingValuesError() const {
    std::vector<std::string> names;
    int64_t missing = 0;
    for (const Grid::Slot& slot : incomplete_) {
      names.push_back(slot.column->name);
      missing += slot.column->missing;
    }
    return Fault(Reason::kInvalidData, "%s missing, the first at %s%s",
                 Counted(missing, "value") + (missing == 1 ? " is" : " are"),
                 grid_.first_missing.Text(),
                 names.size() > 1 ? " (in all, in " + QuotedList(names) + ")" : "")
        .In(grid_.first_missing)
        .Of("missing");
  }

  absl::Status RefuseGapsBesideNewRows(const TableColumn& column) const {
    const bool strata = column.alias == reading_.strata_column;
    return Fault(Reason::kInvalidData, "the %s %s lacks %s", strata ? "column of strata" : "offset",
                 Quoted(column.name), Counted(column.missing, "value"))
        .In({.column = column.name})
        .Of(strata ? "strata" : "offset")
        .Remedy("fill them in%s", strata || column.trained == nullptr
                                      ? ""
                                      : ", or predict rates with " + Option("no_offset"));
  }

  absl::Status RefuseUnfillableColumns() const {
    for (const auto& [column, place] : incomplete_) {
      if (column->kind == v1::Column::KIND_RESPONSE && column->missing == grid_.rows) {
        const Fault empty =
            Fault(Reason::kInvalidData, "the response %s is empty", Quoted(column->name))
                .In({.column = column->name});
        if (reading_.role != Role::kTraining) return empty;
        return Fault(empty)
            .Of(reading_.target_option())
            .Remedy("choose another with %s, and leave this one out with %s",
                    Option(reading_.target_option()), Option("drop", column->name));
      }
      if (reading_.role == Role::kTraining && column->is_feature() && !column->has_words() &&
          column->missing == grid_.rows) {
        return Fault(Reason::kInvalidData, "the column %s is empty", Quoted(column->name))
            .In({.column = column->name})
            .Remedy("leave it out with %s", Option("drop", column->name));
      }
      if (reading_.role == Role::kPrediction && column->kind == v1::Column::KIND_SIDE) {
        return RefuseGapsBesideNewRows(*column);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Refuse() {
    std::string remedy = "use " + Option("missing", "mean");
    if (reading_.role != Role::kPrediction) {
      remedy = "use " + Option("missing", "drop") +
               (FeaturesAreComplete() ? "" : " or " + Option("missing", "mean"));
    }
    if (!reading_.inspecting) return MissingValuesError().Remedy("%s", remedy);
    dataset_.notes.Warn("%s; %s", MissingValuesError().cause(), remedy);
    for (const Grid::Slot& slot : incomplete_) {
      TableColumn& column = *slot.column;
      // A column of words with no value at all still needs its level 0.
      if (column.has_words() && column.levels.empty()) column.levels.emplace_back(kMissingLevel);
      const bool averaged = !column.has_words() && std::isfinite(column.mean);
      FillGaps(slot, averaged && column.is_feature() ? column.mean : FirstValue(slot), grid_);
    }
    return absl::OkStatus();
  }

  // A stand-in that adds no new value to a column.
  double FirstValue(const Grid::Slot& slot) const {
    for (int64_t row = 0; row < grid_.rows; ++row) {
      if (!std::isnan(grid_.at(row, slot))) return grid_.at(row, slot);
    }
    return 0;
  }

  // Drops each row that lacks its label, its response or a side value. Under MISSING_DROP it also
  // drops each row that lacks a feature.
  void DropRows(std::span<const int64_t> unlabelled) {
    const bool any = reading_.file.missing() == v1::MISSING_DROP;
    int64_t kept = 0;
    for (int64_t row = 0; row < grid_.rows; ++row) {
      const auto lacks = [&](const Grid::Slot& slot) {
        return std::isnan(grid_.at(row, slot)) && (any || !slot.column->is_feature());
      };
      if (std::ranges::any_of(incomplete_, lacks) || std::ranges::binary_search(unlabelled, row)) {
        dataset_.dropped_rows.push_back(row);
        continue;
      }
      for (const Grid::Slot& slot : grid_.slots) grid_.at(kept, slot) = grid_.at(row, slot);
      ++kept;
    }
    if (kept < grid_.rows) {
      dataset_.notes.Tell("left out %d of %s, for %s", grid_.rows - kept,
                          Counted(grid_.rows, "row"),
                          any ? "missing values" : "a missing value that is no feature");
    }
    grid_.rows = kept;
    grid_.cells.resize(kept * grid_.slots.size());
  }

  absl::Status Fill(const Grid::Slot& slot) {
    TableColumn& column = *slot.column;
    double value = column.trained_mean.value_or(column.mean);
    std::string filling =
        absl::StrFormat("the %smean, %g", column.trained_mean ? "training " : "", value);
    if (column.has_words()) {
      const auto place = std::ranges::find(column.levels, kMissingLevel) - column.levels.begin();
      if (place == std::ssize(column.levels)) column.levels.emplace_back(kMissingLevel);
      value = static_cast<double>(place);
      filling = absl::StrFormat("the level %s", Quoted(kMissingLevel));
    }
    const int64_t filled = FillGaps(slot, value, grid_);
    if (filled == 0) return absl::OkStatus();
    const bool training = reading_.role == Role::kTraining;
    if (!std::isfinite(value)) {
      Fault fault = Fault(Reason::kInvalidData, "the column %s has no values to take a mean of",
                          Quoted(column.name))
                        .In({.column = column.name});
      return training ? fault.Remedy("leave it out with %s", Option("drop", column.name)) : fault;
    }
    const bool guessed = !training && !column.trained_mean && !column.has_words();
    dataset_.notes.Add(
        guessed ? v1::Note::KIND_WARNING : v1::Note::KIND_ACTION,
        absl::StrFormat("filled %s of %s with %s%s", Counted(filled, "missing value"),
                        Quoted(column.name), filling,
                        guessed ? ", of these rows, as the training mean is not known" : ""));
    return absl::OkStatus();
  }

  const Reading& reading_;
  Grid& grid_;
  Dataset& dataset_;
  // The columns that are needed and have missing values.
  std::vector<Grid::Slot> incomplete_;
};

}  // namespace

absl::Status ResolveMissing(const Reading& reading, std::span<const int64_t> unlabelled, Grid& grid,
                            Dataset& dataset) {
  SurveyColumns(grid);
  // Missing values in a list are left for its user to deal with.
  if (reading.role == Role::kList) return absl::OkStatus();
  return MissingValueResolver(reading, grid, dataset).Resolve(unlabelled);
}

}  // namespace scnpg::server
