#include "server/ingest/table/column_alignment.h"

#include <algorithm>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/base/wording.h"

namespace scnpg::server {
namespace {

// Whether the table has row names in front of the columns that the training data had.
bool HasAddedRowNames(const Headings& headings, const Reading& reading, int64_t width) {
  if (!headings.row_names) return false;
  if (reading.remembered.has_dialect()) return !reading.remembered.dialect().row_names();
  // A model of the first release does not say what its first column was.
  const v1::Coding& coding = reading.file.coding();
  return std::ranges::count(coding.other_positions(), 1) == 0 || width > coding.column_count();
}

// Returns the positions of the training columns that a table of this width lacks. It may lack the
// row names, the responses, both of those, or all columns that gave no features.
absl::StatusOr<std::vector<int64_t>> AbsentPositions(const Headings& headings,
                                                     const Reading& reading, int64_t width) {
  const v1::Coding& coding = reading.file.coding();
  const int64_t lacking =
      coding.column_count() - width + (HasAddedRowNames(headings, reading, width) ? 1 : 0);
  std::vector<int64_t> absent;
  const bool had_row_names = reading.remembered.dialect().row_names();
  if (lacking > 0 && had_row_names && !headings.row_names) absent.push_back(1);
  if (lacking == std::ssize(absent)) return absent;
  for (const v1::Column* response : ResponsesOf(coding)) absent.push_back(response->position());
  if (lacking == std::ssize(absent)) return absent;
  absent.assign(coding.other_positions().begin(), coding.other_positions().end());
  if (had_row_names && headings.row_names) std::erase(absent, 1);
  if (lacking == std::ssize(absent)) return absent;
  return Error(Reason::kFeatureMismatch,
               "it has %s and the training data had %d, and without a header on both they can be "
               "matched only by position",
               Counted(std::ssize(headings.names), "column"), coding.column_count());
}

// Aligns the table as if the columns at `extra` were not there.
absl::StatusOr<ColumnAlignment> AlignWithout(const Headings& headings, const Reading& reading,
                                             const std::vector<size_t>& extra) {
  const int64_t width = std::ssize(headings.names) - std::ssize(extra);
  ColumnAlignment alignment;
  SCNPG_ASSIGN_OR_RETURN(alignment.absent, AbsentPositions(headings, reading, width));
  std::ranges::sort(alignment.absent);
  const size_t first = HasAddedRowNames(headings, reading, width) ? 1 : 0;
  for (size_t place = first; place < headings.names.size(); ++place) {
    if (std::ranges::count(extra, place) == 0) alignment.places.push_back(place);
  }
  return alignment;
}

}  // namespace

std::optional<size_t> ColumnAlignment::PlaceOf(int64_t position) const {
  const auto later = std::ranges::lower_bound(absent, position);
  const int64_t rank = position - 1 - (later - absent.begin());
  const bool here = later == absent.end() || *later != position;
  if (!here || rank < 0 || rank >= std::ssize(places)) return std::nullopt;
  return places[rank];
}

// An id column may stand where training had a column that gave no features, or be a column that
// training lacked, or be a feature. The first of these that explains the table's width is taken.
absl::StatusOr<ColumnAlignment> AlignColumns(const Headings& headings, const Reading& reading,
                                             std::vector<size_t> ids) {
  if (headings.row_names) std::erase(ids, 0);
  absl::StatusOr<ColumnAlignment> whole = AlignWithout(headings, reading, {});
  const auto gave_no_features = [&](size_t id) {
    return std::ranges::any_of(reading.file.coding().other_positions(),
                               [&](int64_t position) { return whole->PlaceOf(position) == id; });
  };
  if (whole.ok() && std::ranges::all_of(ids, gave_no_features)) return whole;
  if (auto without_ids = AlignWithout(headings, reading, ids); without_ids.ok()) return without_ids;
  for (int64_t extra = 1; extra < std::ssize(ids); ++extra) {
    if (!AbsentPositions(headings, reading, std::ssize(headings.names) - extra).ok()) continue;
    return Fault(Reason::kFeatureMismatch,
                 "without a header on both sides, it is unclear which of %s the training data had",
                 Option("id_columns"))
        .Of("id_columns")
        .Remedy("name only columns that are no features");
  }
  return whole;
}

}  // namespace scnpg::server
