#include "server/ingest/table/column_warnings.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "server/base/text.h"
#include "server/base/wording.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

// In fewer rows, values may well be distinct or consecutive by design.
constexpr int64_t kFewestRowsToJudge = 20;

bool NamesATime(const std::string& name) {
  const std::string lower = Folded(name);
  return lower == "date" || lower.ends_with("_date") || lower.ends_with(" date") ||
         lower.ends_with("timestamp") || lower.ends_with("datetime");
}

// Whether a number is a date written as 20240131.
bool IsPackedDate(double value) {
  if (!(value >= 19000101 && value <= 21001231) || value != std::floor(value)) return false;
  const auto digits = static_cast<int>(value);
  return digits / 100 % 100 >= 1 && digits / 100 % 100 <= 12 && digits % 100 >= 1 &&
         digits % 100 <= 31;
}

bool IsNegativeNines(double value) {
  return value == -99 || value == -999 || value == -9999 || value == -99999;
}

// Looks in one column's values for the patterns that deserve a warning.
class ColumnPatterns {
 public:
  ColumnPatterns(const Grid& grid, const Grid::Slot& slot)
      : grid_(grid), slot_(slot), column_(*slot.column) {}

  bool IsDate() const {
    if (column_.levels.empty()) {
      return NamesATime(column_.name) ||
             All([](double value, int64_t) { return IsPackedDate(value); });
    }
    return 2 * std::ranges::count_if(column_.levels, LooksLikeDate) > std::ssize(column_.levels);
  }

  bool IsIdentifier() const {
    const bool named = NamesAnIdentifier(column_.name);
    if (!named && grid_.rows < kFewestRowsToJudge) return false;
    if (!column_.levels.empty()) return 2 * std::ssize(column_.levels) > grid_.rows;
    const double first = grid_.at(0, slot_);
    if (!named)
      return All(
          [=](double value, int64_t row) { return value == first + static_cast<double>(row); });
    absl::flat_hash_set<double> seen;
    const auto note_if_whole = [&](double value, int64_t) {
      seen.insert(value);
      return value == std::floor(value);
    };
    return All(note_if_whole) && 2 * std::ssize(seen) > grid_.rows;
  }

  // Returns a number such as -999 if it lies far below the column's other values.
  std::optional<double> CodeForMissing() const {
    if (column_.has_words() || !IsNegativeNines(column_.least)) return std::nullopt;
    const double code = column_.least;
    double rest = INFINITY;
    for (int64_t row = 0; row < grid_.rows; ++row) {
      if (grid_.at(row, slot_) != code) rest = std::min(rest, grid_.at(row, slot_));
    }
    return rest > code / 10 && std::isfinite(rest) ? std::optional(code) : std::nullopt;
  }

 private:
  template <typename Predicate>
  bool All(Predicate holds) const {
    for (int64_t row = 0; row < grid_.rows; ++row) {
      if (!holds(grid_.at(row, slot_), row)) return false;
    }
    return true;
  }

  const Grid& grid_;
  const Grid::Slot& slot_;
  const TableColumn& column_;
};

void WarnOfNewLevels(const TableColumn& column, Notes& notes) {
  const v1::Column& trained = *column.trained;
  // A model may list only the levels that it uses.
  if (trained.levels_size() < trained.level_count()) return;
  const absl::flat_hash_set<std::string_view> known(trained.levels().begin(),
                                                    trained.levels().end());
  std::vector<std::string> fresh = column.levels;
  std::erase_if(fresh, [&](const std::string& level) { return known.contains(level); });
  if (fresh.empty()) return;
  notes.Warn(
      "the column %s has levels that the training data lacked, which add nothing to a "
      "prediction: %s",
      Quoted(column.name), QuotedList(fresh));
}

void WarnOfSimilarLevels(const TableColumn& column, Notes& notes) {
  absl::flat_hash_map<std::string, const std::string*> seen;
  for (const std::string& level : column.levels) {
    // Leading zeros may tell two codes apart, but 1.0 is what a program makes of 1.
    std::string skeleton = Skeleton(level);
    if (skeleton.ends_with(".0") && IsNumber(skeleton)) skeleton.resize(skeleton.size() - 2);
    const auto [similar, fresh] = seen.emplace(skeleton, &level);
    if (fresh || skeleton.empty()) continue;
    notes.Warn("in the column %s, %s and %s are two levels", Quoted(column.name),
               Quoted(*similar->second), Quoted(level));
    return;
  }
}

// Whether a column has a name that is usual for a response. In the riboflavin data, for example,
// "y" is the first of 4,089 columns.
bool NamesAResponse(const TableColumn& column) {
  constexpr auto kWords = std::to_array<std::string_view>(
      {"y", "label", "labels", "target", "class", "response", "outcome"});
  return column.name.size() <= 8 && std::ranges::find(kWords, Folded(column.name)) != kWords.end();
}

void WarnOfLikelierResponse(const Grid& grid, Notes& notes) {
  const auto response =
      std::ranges::find(grid.columns, v1::Column::KIND_RESPONSE, &TableColumn::kind);
  const auto likelier = std::ranges::find_if(grid.columns, [](const TableColumn& column) {
    return column.is_feature() && NamesAResponse(column);
  });
  // Beside an x, a y is a coordinate.
  const auto is_x = [](const TableColumn& column) {
    return column.name == "x" || column.name == "X";
  };
  if (response == grid.columns.end() || likelier == grid.columns.end() ||
      NamesAResponse(*response) ||
      (likelier->name.size() == 1 && std::ranges::any_of(grid.columns, is_x))) {
    return;
  }
  notes.Warn(
      "the response is the last column, %s, and %s is a feature; if that is the response, use %s",
      Quoted(response->name), Quoted(likelier->name), Option("target", likelier->name));
}

}  // namespace

void WarnOfColumns(const Grid& grid, const Reading& reading, Notes& notes) {
  const bool training = reading.role == Role::kTraining;
  if (training && reading.wants_default_response()) WarnOfLikelierResponse(grid, notes);
  for (const Grid::Slot& slot : grid.slots) {
    const TableColumn& column = *slot.column;
    WarnOfSimilarLevels(column, notes);
    if (column.is_feature() && column.trained != nullptr) WarnOfNewLevels(column, notes);
    if (!training) continue;
    const ColumnPatterns patterns(grid, slot);
    if (const std::optional<double> code = patterns.CodeForMissing()) {
      notes.Warn(
          "the column %s has %g far from its other values; if that means that there is no "
          "value, use %s",
          Quoted(column.name), *code, Option("missing_words", FormatNumber(*code)));
    }
    if (!column.is_feature()) continue;
    const bool date = patterns.IsDate();
    if (!date && !patterns.IsIdentifier()) continue;
    notes.Warn("the column %s looks like %s; leave it out with %s", Quoted(column.name),
               date ? "a date" : "an identifier", Option("drop", column.name));
  }
}

}  // namespace scnpg::server
