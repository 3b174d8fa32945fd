#include "server/ingest/table/scan.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

using Cells = TableColumn::Cells;
using Source = DecimalMark::Source;
using Slot = Grid::Slot;

// A level is held in two tables of codes, in a list, in the coding and in a feature's name.
constexpr double kLevelCopies = 6;
constexpr double kBytesPerString = 64;
constexpr double kBytesPerColumn = 800;
constexpr size_t kCellsBetweenSizeChecks = 65536;

// Once a column's numbers can show nothing new, they take a fast path that only counts them. That
// count is kept apart from the tallies, which for a wide table do not fit the processor's cache.
struct FastPath {
  int64_t numbers = 0;
  bool applies = false;
};

class Scanner {
 public:
  Scanner(Input& input, const Layout& layout, std::vector<TableColumn> columns,
          const Reading& reading, const Assumptions& assumptions)
      : input_(input),
        layout_(layout),
        reading_(reading),
        assumptions_(assumptions),
        rows_(input, layout, assumptions.rows),
        is_missing_(layout.dialect, assumptions.decimal.mark),
        decimal_(assumptions.decimal),
        may_have_flags_(columns.size(), true) {
    for (const size_t column : assumptions.mixed_columns) columns[column].cells = Cells::kWords;
    for (const size_t column : assumptions.unflagged_columns) may_have_flags_[column] = false;
    grid_.columns = std::move(columns);
    grid_.is_text = true;
    grid_.has_header = layout.dialect.header();
    grid_.AssignSlots();
    tallies_.resize(grid_.slots.size());
    fast_paths_.resize(grid_.slots.size());
    const TableColumn& first = grid_.columns[0];
    keeps_row_names_ = layout.dialect.row_names() || (!first.is_read() && grid_.has_header);
    grid_.row_names.heading = layout.first_heading;
    grid_.row_names.declared = layout.dialect.row_names();
    ListIdColumns();
  }

  absl::StatusOr<std::variant<Scanned, Assumptions>> Run() && {
    SCNPG_RETURN_IF_ERROR(ReadRows());
    for (size_t k = 0; k < tallies_.size(); ++k) tallies_[k].numbers += fast_paths_[k].numbers;
    if (!revised_) FindFalseFlags();
    if (revised_) return *std::move(revised_);
    if (grid_.rows == 0) return Error(Reason::kInvalidData, "%s has no rows", input_.name());

    Notes notes;
    rows_.AddNotes(notes);
    const ColumnChecker checker(input_, reading_, layout_.dialect, decimal_, notes);
    for (const Slot& slot : grid_.slots) {
      const Tally& tally = tallies_[slot.place];
      SCNPG_RETURN_IF_ERROR(checker.SettleKind(tally, last_line_, *slot.column));
      if (slot.column->has_words() && tally.numbers > 0) {
        Revise().mixed_columns.push_back(PositionOf(slot));
      }
    }
    if (revised_) return *std::move(revised_);
    SCNPG_RETURN_IF_ERROR(SettleNumbers(checker));
    return Scanned{std::move(grid_), std::move(decimal_), std::move(notes)};
  }

 private:
  size_t PositionOf(const Slot& slot) const { return slot.column - grid_.columns.data(); }
  ExampleCell ExampleOf(std::string_view cell) const {
    return {rows_.line(), std::string(cell.substr(0, 100))};
  }
  Place PlaceOf(const Slot& slot) const {
    Place place = input_.PlaceOf(rows_.line());
    place.file.clear();
    place.column = slot.column->name;
    return place;
  }
  Assumptions& Revise() { return revised_ ? *revised_ : revised_.emplace(assumptions_); }

  void ListIdColumns() {
    id_positions_.resize(reading_.id_columns.size());
    for (size_t position = 0; position < grid_.columns.size(); ++position) {
      if (const std::optional<size_t> id = grid_.columns[position].id)
        id_positions_[*id] = position;
    }
    for (size_t k = 0; k < id_positions_.size(); ++k) {
      // The row names of R and pandas have no heading, and neither do the samples of a table of
      // genes.
      const bool unnamed = id_positions_[k] == 0 && layout_.dialect.row_names() &&
                           (layout_.first_heading.empty() || reading_.file.transpose());
      grid_.id_columns.push_back(
          {reading_.id_columns[k], {.heading = unnamed ? "id" : layout_.names[id_positions_[k]]}});
    }
  }

  absl::Status CopyIds(std::span<const std::string_view> cells) {
    for (size_t k = 0; k < id_positions_.size(); ++k) {
      const std::string cell(cells[id_positions_[k]]);
      if (const absl::Status length = CheckLength(input_.limits(), "an id", cell); !length.ok())
        return At(input_.PlaceOf(rows_.line()), length);
      if (input_.encoding().empty() && !IsUtf8(cell)) Revise().utf8 = false;
      grid_.id_columns[k].cells.Add(cell);
      text_bytes_ += 2.0 * static_cast<double>(cell.size() + 1);
    }
    return absl::OkStatus();
  }

  absl::Status ReadRows() {
    if (layout_.row_count > 0) {
      SCNPG_RETURN_IF_ERROR(CheckSize(layout_.row_count));
      grid_.cells.reserve(layout_.row_count * grid_.slots.size());
    }
    size_t next_check = 0;
    while (!revised_ && rows_.Next()) {
      AddRow(rows_.cells());
      if (!id_positions_.empty()) SCNPG_RETURN_IF_ERROR(CopyIds(rows_.cells()));
      if (grid_.cells.size() + grid_.rows < next_check) continue;
      next_check = grid_.cells.size() + grid_.rows + kCellsBetweenSizeChecks;
      SCNPG_RETURN_IF_ERROR(At(input_.PlaceOf(rows_.line()), CheckSize(grid_.rows)));
    }
    if (rows_.found_stray_quote()) Revise().rows.quotes_end_with_line = true;
    return rows_.status();
  }

  absl::Status CheckSize(int64_t rows) const {
    const double cells = static_cast<double>(rows) * static_cast<double>(grid_.slots.size());
    const double bytes = 2.0 * sizeof(double) * cells + text_bytes_ +
                         2.0 * static_cast<double>(grid_.row_names.text.size()) +
                         kBytesPerColumn * static_cast<double>(grid_.columns.size());
    return CheckMatrixSize(input_.limits(), rows, std::ssize(grid_.slots) - 1, bytes);
  }

  void AddRow(std::span<const std::string_view> cells) {
    for (const Slot& slot : grid_.slots) {
      const std::string_view cell = cells[PositionOf(slot)];
      const double value = is_missing_(cell) ? NAN : Read(slot, cell);
      if (std::isnan(value) && grid_.first_missing.column.empty() && !slot.column->may_be_unused) {
        grid_.first_missing = PlaceOf(slot);
      }
      grid_.cells.push_back(value);
    }
    if (keeps_row_names_) grid_.row_names.Add(cells[0]);
    grid_.last_row_name = cells[0];
    last_line_ = rows_.line();
    ++grid_.rows;
  }

  double Read(const Slot& slot, std::string_view cell) {
    if (FastPath& fast_path = fast_paths_[slot.place]; fast_path.applies && cell.back() != '%') {
      const double number = ParseCell(cell, decimal_.mark).value_or(NAN);
      if (std::isfinite(number)) {
        ++fast_path.numbers;
        return number;
      }
    }
    if (slot.column->has_words()) return Code(slot, cell);
    const std::optional<double> number = ParseCell(cell, decimal_.mark);
    // A bound or a penalty factor may be infinite.
    if (!number || (std::isinf(*number) && reading_.role != Role::kList)) {
      return ReadOddCell(slot, cell);
    }
    Tally& tally = tallies_[slot.place];
    ++tally.numbers;
    tally.has_percent |= cell.back() == '%';
    if (decimal_.source != Source::kGiven) CheckDecimalMark(slot, cell, *number);
    fast_paths_[slot.place].applies =
        decimal_.source == Source::kGiven ||
        (tally.first_decisive && (decimal_.mark == v1::DECIMAL_POINT || tally.has_bare_integer));
    return *number;
  }

  // Reads a cell that is not a finite number, in a column that may be numeric.
  double ReadOddCell(const Slot& slot, std::string_view cell) {
    Tally& tally = tallies_[slot.place];
    if (slot.column->trained_mean) {
      if (const std::optional<double> truth = ParseTruth(cell)) return *truth;
    }
    if (const std::optional<Flagged> flagged = SplitFlag(cell);
        flagged && may_have_flags_[PositionOf(slot)]) {
      if (is_missing_(flagged->value)) return NAN;
      const std::optional<double> number = ParseCell(flagged->value, decimal_.mark);
      if (number && std::isfinite(*number)) {
        if (tally.flagged++ == 0) tally.first_flagged = ExampleOf(cell);
        tally.surely_flagged += static_cast<int64_t>(flagged->sure);
        return *number;
      }
    }
    if (slot.column->may_be_unused && slot.column->kind == v1::Column::KIND_SIDE) return NAN;
    if (tally.words++ == 0) tally.first_word = ExampleOf(cell);
    const v1::Decimal other = OtherMark(decimal_.mark);
    if (!ParseCell(cell, decimal_.mark) && ParseCell(cell, other)) {
      ++tally.with_other_mark;
      if (decimal_.source < Source::kCell && !revised_)
        Revise().decimal = ShownBy(slot, cell, other);
    }
    return Code(slot, cell);
  }

  DecimalMark ShownBy(const Slot& slot, std::string_view cell, v1::Decimal mark) const {
    return {mark, Source::kCell, Quoted(cell) + " at " + PlaceOf(slot).Text(), PositionOf(slot)};
  }

  // Sees whether a number could also be read with the other decimal mark.
  void CheckDecimalMark(const Slot& slot, std::string_view cell, double number) {
    Tally& tally = tallies_[slot.place];
    if (std::ranges::none_of(cell, [](char c) { return c == '.' || c == ','; })) {
      tally.has_bare_integer = true;
      return;
    }
    // Once the mark is known, a column's first such cells say all that its note needs.
    if (tally.first_decisive || (tally.first_ambiguous && decimal_.source == Source::kCell &&
                                 decimal_.mark == v1::DECIMAL_POINT)) {
      return;
    }
    const std::optional<double> other = ParseCell(cell, OtherMark(decimal_.mark));
    if (other && *other != number && !tally.first_ambiguous)
      tally.first_ambiguous = ExampleOf(cell);
    if (other) return;
    tally.first_decisive = ExampleOf(cell);
    if (decimal_.source < Source::kCell) decimal_ = ShownBy(slot, cell, decimal_.mark);
  }

  double Code(const Slot& slot, std::string_view cell) {
    const size_t levels = slot.column->levels.size();
    const double code = tallies_[slot.place].codes.Code(cell, *slot.column);
    if (slot.column->levels.size() == levels) return code;
    text_bytes_ += kLevelCopies *
                   (kBytesPerString + static_cast<double>(cell.size() + slot.column->name.size()));
    if (input_.encoding().empty() && !IsUtf8(cell)) Revise().utf8 = false;
    return code;
  }

  void FindFalseFlags() {
    for (const Slot& slot : grid_.slots) {
      const Tally& tally = tallies_[slot.place];
      if (tally.flagged == 0 || ColumnChecker::HasFlags(*slot.column, tally)) continue;
      Revise().unflagged_columns.push_back(PositionOf(slot));
    }
  }

  absl::Status SettleNumbers(const ColumnChecker& checker) {
    const TableColumn* mark_column = nullptr;
    const Tally* mark_tally = nullptr;
    for (const Slot& slot : grid_.slots) {
      if (decimal_.source != Source::kCell || PositionOf(slot) != decimal_.column) continue;
      mark_column = slot.column;
      mark_tally = &tallies_[slot.place];
    }
    bool mattered = false;
    for (const Slot& slot : grid_.slots) {
      const Tally& tally = tallies_[slot.place];
      SCNPG_RETURN_IF_ERROR(checker.SettleNumbers(*slot.column, tally, mark_column, mark_tally));
      mattered = mattered || tally.first_ambiguous;
    }
    if (mattered) decimal_.source = std::max(decimal_.source, Source::kTraining);
    return absl::OkStatus();
  }

  Input& input_;
  const Layout& layout_;
  const Reading& reading_;
  const Assumptions& assumptions_;
  DataRows rows_;
  const MissingWords is_missing_;
  DecimalMark decimal_;
  std::vector<bool> may_have_flags_;
  bool keeps_row_names_ = false;
  // The index in the table of each of the grid's id columns.
  std::vector<size_t> id_positions_;
  Grid grid_;
  std::vector<Tally> tallies_;
  std::vector<FastPath> fast_paths_;
  int64_t last_line_ = 0;
  double text_bytes_ = 0;
  std::optional<Assumptions> revised_;
};

}  // namespace

absl::StatusOr<std::variant<Scanned, Assumptions>> Scan(Input& input, const Layout& layout,
                                                        std::vector<TableColumn> columns,
                                                        const Reading& reading,
                                                        const Assumptions& assumptions) {
  return Scanner(input, layout, std::move(columns), reading, assumptions).Run();
}

}  // namespace scnpg::server
