#include "server/ingest/table/suspects.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

// In fewer rows, values may well be distinct or consecutive by design.
constexpr int64_t kTellingRows = 20;

// Such as "id", "Patient ID", "user_id", "userId" or "row_names".
bool NamesAnIdentifier(const std::string& name) {
  constexpr auto kWords = std::to_array<std::string_view>(
      {"id", "uid", "uuid", "index", "no", "nr", "key", "name", "names", "rownames", "row"});
  if (name.ends_with("Id") || name.ends_with("ID")) return true;
  const std::string lower = Folded(name);
  const std::string_view last = std::string_view(lower).substr(lower.find_last_of(" _.-") + 1);
  return std::ranges::find(kWords, last) != kWords.end();
}

bool NamesATime(const std::string& name) {
  const std::string lower = Folded(name);
  return lower == "date" || lower.ends_with("_date") || lower.ends_with(" date") ||
         lower.ends_with("timestamp") || lower.ends_with("datetime");
}

// As 20240131 is.
bool IsPackedDate(double value) {
  if (!(value >= 19000101 && value <= 21001231) || value != std::floor(value)) return false;
  const auto digits = static_cast<int>(value);
  return digits / 100 % 100 >= 1 && digits / 100 % 100 <= 12 && digits % 100 >= 1 &&
         digits % 100 <= 31;
}

class Suspect {
 public:
  Suspect(const Grid& grid, const Grid::Slot& slot)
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
    if (!named && grid_.rows < kTellingRows) return false;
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

void WarnOfNewLevels(const TableColumn& column, Dataset& dataset) {
  const v1::Column& trained = *column.trained;
  // A model may list only the levels that it uses.
  if (trained.levels_size() < trained.level_count()) return;
  const absl::flat_hash_set<std::string_view> known(trained.levels().begin(),
                                                    trained.levels().end());
  std::vector<std::string> fresh = column.levels;
  std::erase_if(fresh, [&](const std::string& level) { return known.contains(level); });
  if (fresh.empty()) return;
  dataset.AddNote(
      v1::Note::KIND_WARNING,
      absl::StrFormat("the column %s has levels that the training data lacked, which add "
                      "nothing to a prediction: %s",
                      Quoted(column.name), QuotedList(fresh)));
}

void WarnOfTwins(const TableColumn& column, Dataset& dataset) {
  const auto twin = std::ranges::adjacent_find(column.levels, {}, Folded);
  if (twin == column.levels.end()) return;
  dataset.AddNote(v1::Note::KIND_WARNING,
                  absl::StrFormat("in the column %s, %s and %s are two levels", Quoted(column.name),
                                  Quoted(twin[0]), Quoted(twin[1])));
}

}  // namespace

void WarnOfSuspects(const Grid& grid, Dataset& dataset) {
  for (const Grid::Slot& slot : grid.slots) {
    const TableColumn& column = *slot.column;
    WarnOfTwins(column, dataset);
    if (!column.is_feature()) continue;
    if (column.trained != nullptr) {
      WarnOfNewLevels(column, dataset);
      continue;
    }
    const Suspect suspect(grid, slot);
    const bool date = suspect.IsDate();
    if (!date && !suspect.IsIdentifier()) continue;
    dataset.AddNote(v1::Note::KIND_WARNING,
                    absl::StrFormat("the column %s looks like %s; leave it out with --drop %s",
                                    Quoted(column.name), date ? "a date" : "an identifier",
                                    Quoted(column.name)));
  }
}

}  // namespace scnpg::server
