#include "server/ingest/table/scan.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/rows.h"

namespace scnpg::server {
namespace {

using Cells = TableColumn::Cells;
using Slot = Grid::Slot;

// A level is held in a table of codes, in a list, in the coding and in a feature's name.
constexpr double kLevelCopies = 5;
constexpr double kBytesPerString = 64;
constexpr double kBytesPerColumn = 600;
constexpr size_t kCellsBetweenSizeChecks = 65536;

// TRUE and true are one level, but AA and Aa are two.
std::string LevelKey(std::string_view cell) {
  std::string lower = cell.size() <= 5 ? Folded(cell) : "";
  const bool logical = lower == "true" || lower == "false" || lower == "yes" || lower == "no";
  return logical ? lower : std::string(cell);
}

const char* MarkName(v1::Decimal decimal) {
  return decimal == v1::DECIMAL_COMMA ? "comma" : "point";
}

// A cell that an error may come to quote.
struct Witness {
  int64_t line = 0;
  std::string text;

  explicit operator bool() const { return line != 0; }
};

// What a column has held so far.
struct Tally {
  int64_t numbers = 0;
  // Cells that are no numbers, and those of them that would be with the other decimal mark.
  int64_t words = 0;
  int64_t foreign = 0;
  Witness first_word;
  // A number such as 1.234, whose value depends on the decimal mark.
  Witness first_ambiguous;
  bool has_bare_integer = false;
  bool has_percent = false;
  absl::flat_hash_map<std::string, double> codes;
};

class Scanner {
 public:
  Scanner(Input& input, const Layout& layout, std::vector<TableColumn> columns,
          const Assumptions& assumptions)
      : input_(input),
        layout_(layout),
        assumptions_(assumptions),
        reader_(input, layout.dialect.delimiter()),
        is_missing_(layout.dialect),
        decimal_is_sure_(layout.dialect.decimal() != v1::DECIMAL_UNSPECIFIED ||
                         !assumptions.decimal_evidence.empty()),
        decimal_evidence_(assumptions.decimal_evidence) {
    for (const size_t column : assumptions.mixed_columns) columns[column].cells = Cells::kWords;
    grid_.columns = std::move(columns);
    grid_.has_header = layout.dialect.header();
    grid_.AssignSlots();
    tallies_.resize(grid_.slots.size());
    for (const Slot& slot : grid_.slots) {
      if (slot.column->trained == nullptr) continue;
      // So that a level is spelt as in training.
      for (const std::string& level : slot.column->trained->levels()) Code(slot, level);
    }
  }

  absl::StatusOr<std::variant<Scanned, Assumptions>> Run() && {
    reader_.SkipLines(layout_.lines_above_data);
    size_t next_check = 0;
    while (!revised_ && reader_.Next()) {
      if (IsComment(reader_.cells(), grid_.columns.size(), layout_.dialect.delimiter())) continue;
      SCNPG_RETURN_IF_ERROR(AddRow(reader_.cells()));
      if (grid_.cells.size() + grid_.rows < next_check) continue;
      next_check = grid_.cells.size() + grid_.rows + kCellsBetweenSizeChecks;
      SCNPG_RETURN_IF_ERROR(CheckSize());
    }
    SCNPG_RETURN_IF_ERROR(reader_.status());
    if (revised_) return *std::move(revised_);
    if (grid_.rows == 0) return Error(Reason::kInvalidData, "%s has no rows", input_.name());

    for (const Slot& slot : grid_.slots) SCNPG_RETURN_IF_ERROR(SettleKind(slot));
    if (revised_) return *std::move(revised_);
    for (const Slot& slot : grid_.slots) SCNPG_RETURN_IF_ERROR(SettleNumbers(slot));
    return Scanned{std::move(grid_), std::move(remarks_)};
  }

 private:
  static std::string Place(int64_t line, const Slot& slot) {
    return absl::StrFormat("line %d, column %s", line, Quoted(slot.column->name));
  }
  size_t PositionOf(const Slot& slot) const { return slot.column - grid_.columns.data(); }
  Witness Note(std::string_view cell) const {
    return {reader_.line(), std::string(cell.substr(0, 100))};
  }
  Assumptions& Revise() { return revised_ ? *revised_ : revised_.emplace(assumptions_); }

  absl::Status CheckSize() const {
    const double bytes = 2.0 * sizeof(double) * static_cast<double>(grid_.cells.size()) +
                         text_bytes_ + kBytesPerColumn * static_cast<double>(grid_.columns.size());
    return At(absl::StrFormat("%s line %d", input_.name(), reader_.line()),
              CheckMatrixSize(input_.limits(), grid_.rows, std::ssize(grid_.slots) - 1, bytes));
  }

  absl::Status AddRow(std::span<const std::string_view> cells) {
    const size_t width = grid_.columns.size();
    if (cells.size() < width ||
        !std::ranges::all_of(cells.subspan(width), &std::string_view::empty)) {
      return Error(Reason::kInvalidData,
                   "%s line %d has %s, but the table has %d columns, split at %s (--delimiter); it "
                   "begins with %s",
                   input_.name(), reader_.line(), Counted(std::ssize(cells), "cell"), width,
                   Quoted(std::string(1, CharacterOf(layout_.dialect.delimiter()))),
                   Quoted(cells[0]));
    }
    for (const Slot& slot : grid_.slots) {
      const std::string_view cell = cells[PositionOf(slot)];
      const double value = is_missing_(cell) ? NAN : Read(slot, cell);
      if (std::isnan(value) && grid_.first_missing.empty()) {
        grid_.first_missing = Place(reader_.line(), slot);
      }
      grid_.cells.push_back(value);
    }
    ++grid_.rows;
    return absl::OkStatus();
  }

  double Read(const Slot& slot, std::string_view cell) {
    if (slot.column->cells == Cells::kWords) return Code(slot, cell);
    Tally& tally = tallies_[slot.place];
    const std::optional<double> number = ParseCell(cell, assumptions_.decimal);
    if (number && !std::isinf(*number)) {
      ++tally.numbers;
      tally.has_percent |= cell.back() == '%';
      if (!decimal_is_sure_) WeighMark(slot, cell, *number);
      return *number;
    }
    if (tally.words++ == 0) tally.first_word = Note(cell);
    if (!number && ParseCell(cell, OtherMark(assumptions_.decimal))) {
      ++tally.foreign;
      if (!decimal_is_sure_ && !revised_) {
        Revise().decimal = OtherMark(assumptions_.decimal);
        Revise().decimal_evidence = Quoted(cell) + " at " + Place(reader_.line(), slot);
      }
    }
    return Code(slot, cell);
  }

  // Sees whether a number could also be read with the other decimal mark.
  void WeighMark(const Slot& slot, std::string_view cell, double number) {
    Tally& tally = tallies_[slot.place];
    if (std::ranges::none_of(cell, [](char c) { return c == '.' || c == ','; })) {
      tally.has_bare_integer = true;
      return;
    }
    const std::optional<double> other = ParseCell(cell, OtherMark(assumptions_.decimal));
    if (other && *other != number && !tally.first_ambiguous) tally.first_ambiguous = Note(cell);
    if (other) return;
    decimal_is_sure_ = true;
    decimal_evidence_ = Quoted(cell) + " at " + Place(reader_.line(), slot);
  }

  double Code(const Slot& slot, std::string_view cell) {
    std::vector<std::string>& levels = slot.column->levels;
    const auto [entry, fresh] =
        tallies_[slot.place].codes.try_emplace(LevelKey(cell), static_cast<double>(levels.size()));
    if (fresh) {
      levels.emplace_back(cell);
      text_bytes_ += kLevelCopies * (kBytesPerString +
                                     static_cast<double>(cell.size() + slot.column->name.size()));
      if (input_.encoding().empty() && !IsUtf8(cell)) Revise().encoding = "windows-1252";
    }
    return entry->second;
  }

  // A column is one of numbers unless most of its cells are words.
  absl::Status SettleKind(const Slot& slot) {
    TableColumn& column = *slot.column;
    const Tally& tally = tallies_[slot.place];
    if (column.cells == Cells::kEither &&
        tally.words - tally.foreign > tally.numbers + tally.foreign) {
      SCNPG_RETURN_IF_ERROR(RefuseMeasurements(slot));
      column.cells = Cells::kWords;
      if (tally.numbers > 0) Revise().mixed_columns.push_back(PositionOf(slot));
    }
    if (column.cells == Cells::kWords) return CheckLevels(column);
    column.levels.clear();
    if (tally.words == 0) return absl::OkStatus();

    const Witness& bad = tally.first_word;
    std::string fault =
        ParseCell(bad.text, assumptions_.decimal) ? "is not finite" : "is not a number";
    if (!ParseCell(bad.text, assumptions_.decimal) && IsNumber(bad.text)) {
      fault =
          absl::StrFormat("has a decimal %s, but the mark is a %s (--decimal)%s",
                          MarkName(OtherMark(assumptions_.decimal)), MarkName(assumptions_.decimal),
                          decimal_evidence_.empty() ? "" : ", as in " + decimal_evidence_);
    }
    return Error(Reason::kInvalidData,
                 "%s %s: %s %s. If it means that there is no value, name it in --missing-words%s",
                 input_.name(), Place(bad.line, slot), Quoted(bad.text), fault,
                 column.cells == Cells::kNumbers
                     ? ""
                     : "; if the column is no number, use --categorical or --drop");
  }

  // A few, such as "36 months" and "60 months", are likelier to be categories.
  absl::Status RefuseMeasurements(const Slot& slot) const {
    constexpr int64_t kMostLevelsWithAUnit = 4;
    const std::vector<std::string>& levels = slot.column->levels;
    const Witness& first = tallies_[slot.place].first_word;
    const std::string_view unit = UnitOf(first.text);
    const int64_t alike = unit.empty() ? 0 : std::ranges::count(levels, unit, UnitOf);
    if (alike <= kMostLevelsWithAUnit || 2 * alike < std::ssize(levels)) return absl::OkStatus();
    return Error(Reason::kInvalidData,
                 "%s %s: %s is a number with a unit. Take the unit out of the cells, or use "
                 "--categorical or --drop",
                 input_.name(), Place(first.line, slot), Quoted(first.text));
  }

  absl::Status CheckLevels(const TableColumn& column) const {
    for (const std::string& level : column.levels) {
      if (std::ssize(level) <= input_.limits().text_bytes) continue;
      const std::string what =
          absl::StrFormat("%s: a cell of the column %s, which --drop would leave out,",
                          input_.name(), Quoted(column.name));
      return CheckLength(input_.limits(), what, level);
    }
    return absl::OkStatus();
  }

  // Nothing in the file has shown its decimal mark, so the delimiter must suggest it.
  absl::Status SettleNumbers(const Slot& slot) {
    const Tally& tally = tallies_[slot.place];
    const std::string name = Quoted(slot.column->name);
    if (tally.has_percent) remarks_.push_back("read the percentages of " + name + " as fractions");
    const Witness& doubt = tally.first_ambiguous;
    if (decimal_is_sure_ || !doubt) return absl::OkStatus();
    const v1::Delimiter delimiter = layout_.dialect.delimiter();
    const bool comma = doubt.text.find(',') != std::string::npos;
    if (delimiter == v1::DELIMITER_COMMA) {
      if (comma)
        remarks_.push_back("read the commas in " + name + " as marks of thousands (--decimal)");
      return absl::OkStatus();
    }
    if (!comma && delimiter != v1::DELIMITER_SEMICOLON && !tally.has_bare_integer)
      return absl::OkStatus();
    return Error(
        Reason::kInvalidData,
        "%s %s: the mark in %s could part thousands or decimals, and no other number shows "
        "which. Use --decimal point or --decimal comma",
        input_.name(), Place(doubt.line, slot), Quoted(doubt.text));
  }

  Input& input_;
  const Layout& layout_;
  const Assumptions& assumptions_;
  RowReader reader_;
  const MissingWords is_missing_;
  Grid grid_;
  std::vector<Tally> tallies_;
  bool decimal_is_sure_;
  std::string decimal_evidence_;
  double text_bytes_ = 0;
  std::vector<std::string> remarks_;
  std::optional<Assumptions> revised_;
};

}  // namespace

absl::StatusOr<std::variant<Scanned, Assumptions>> Scan(Input& input, const Layout& layout,
                                                        std::vector<TableColumn> columns,
                                                        const Assumptions& assumptions) {
  return Scanner(input, layout, std::move(columns), assumptions).Run();
}

}  // namespace scnpg::server
