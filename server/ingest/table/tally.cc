#include "server/ingest/table/tally.h"

#include <algorithm>
#include <map>

#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

using Cells = TableColumn::Cells;
using Source = DecimalMark::Source;

const char* MarkName(v1::Decimal decimal) {
  return decimal == v1::DECIMAL_COMMA ? "comma" : "point";
}

// Returns the families that a cell with a unit belongs to. Cells of one family measure the same
// thing. Those with the same unit are a family, and all that are plainly amounts are the family "".
// Whole numbers with different units are not a family, since 12A and 12B may be seats.
std::vector<std::string> FamiliesOf(std::string_view cell) {
  const std::string_view unit = UnitOf(cell);
  if (unit.empty()) return {};
  const std::string_view number = cell.substr(0, cell.size() - unit.size());
  const bool whole = number.find_first_not_of("0123456789 ") == std::string_view::npos;
  const bool magnitude = unit == "k" || unit == "K" || unit == "M" || unit == "bn";
  if (whole && !magnitude) return {std::string(unit)};
  return {std::string(unit), ""};
}

}  // namespace

bool ColumnChecker::HasFlags(const TableColumn& column, const Tally& tally) {
  if (tally.words > tally.numbers + tally.flagged) return false;
  return tally.flagged <= tally.numbers || tally.surely_flagged == tally.flagged ||
         column.cells == Cells::kNumbers;
}

Place ColumnChecker::PlaceOf(const ExampleCell& cell, const TableColumn& column) const {
  Place place = input_.PlaceOf(cell.line);
  place.column = column.name;
  return place;
}

// Returns advice on how else a column that is not numeric could be read. It is empty if the
// training data has settled that.
std::string ColumnChecker::OtherUses(const TableColumn& column) const {
  if (reading_.role != Role::kTraining) return "";
  const std::string categorical = Option("categorical", column.name);
  if (column.kind == v1::Column::KIND_SIDE) return categorical + " for folds or strata";
  const bool response = column.kind == v1::Column::KIND_RESPONSE;
  return categorical + " or " +
         (response ? "another " + Option(reading_.target_option()) : Option("drop", column.name));
}

absl::Status ColumnChecker::SettleKind(const Tally& tally, int64_t last_line,
                                       TableColumn& column) const {
  const int64_t numbers = tally.numbers + tally.flagged + tally.with_other_mark;
  if (column.cells == Cells::kEither && tally.words - tally.with_other_mark > numbers) {
    if (column.kind != v1::Column::KIND_SIDE) SCNPG_RETURN_IF_ERROR(RefuseMeasurements(column));
    column.cells = Cells::kWords;
  }
  if (column.has_words()) return CheckLevels(column);
  column.levels.clear();
  return tally.words == 0 ? absl::OkStatus() : RefuseWord(column, tally.first_word, last_line);
}

absl::Status ColumnChecker::RefuseWord(const TableColumn& column, const ExampleCell& word,
                                       int64_t last_line) const {
  const bool infinite = ParseCell(word.text, decimal_.mark).has_value();
  const std::string others = OtherUses(column);
  const std::string otherwise = others.empty() ? "" : "; if the column is no number, use " + others;
  const Place place = PlaceOf(word, column);
  if (!infinite && IsNumber(word.text)) {
    Fault fault =
        Fault(Reason::kInvalidData, "%s has a decimal %s, but the mark is a %s%s",
              Quoted(word.text), MarkName(OtherMark(decimal_.mark)), MarkName(decimal_.mark),
              decimal_.evidence.empty() ? "" : ", as in " + decimal_.evidence)
            .At(place);
    if (decimal_.source != Source::kGiven || input_.is_sheet()) {
      return fault.Remedy("write all numbers with one mark%s", otherwise);
    }
    return fault.Of("decimal").Remedy(
        "use %s%s", Option("decimal", MarkName(OtherMark(decimal_.mark))), otherwise);
  }
  const bool footer = word.line == last_line && !place.transposed;
  return Fault(Reason::kInvalidData, "%s is not %s", Quoted(word.text),
               infinite ? "finite" : "a number")
      .At(place)
      .Remedy("if it means that there is no value, name it in %s%s%s", Option("missing_words"),
              otherwise,
              footer ? "; if this last row is no data, use " +
                           Option("skip_footer", std::to_string(dialect_.skip_footer() + 1))
                     : "");
}

// Refuses a column of numbers with units. A column with only a few, such as "36 months" and "60
// months", is more likely a category, and is accepted.
absl::Status ColumnChecker::RefuseMeasurements(const TableColumn& column) const {
  constexpr int64_t kMostLevelsWithAUnit = 4;
  struct Family {
    int64_t size = 0;
    const std::string* first = nullptr;
  };
  std::map<std::string, Family> families;
  for (const std::string& level : column.levels) {
    for (const std::string& name : FamiliesOf(level)) {
      ++families.try_emplace(name, Family{0, &level}).first->second.size;
    }
  }
  for (const auto& [name, family] : families) {
    if (family.size <= kMostLevelsWithAUnit || 2 * family.size < std::ssize(column.levels))
      continue;
    const std::string others = OtherUses(column);
    return Fault(Reason::kInvalidData, "%s is a number with a unit", Quoted(*family.first))
        .At({.file = input_.name(), .column = column.name})
        .Remedy("take the unit out of the cells%s", others.empty() ? "" : ", or use " + others);
  }
  return absl::OkStatus();
}

absl::Status ColumnChecker::CheckLevels(const TableColumn& column) const {
  for (const std::string& level : column.levels) {
    if (std::ssize(level) <= input_.limits().text_bytes) continue;
    Fault fault = Fault(CheckLength(input_.limits(), "a cell", level))
                      .At({.file = input_.name(), .column = column.name});
    if (reading_.role != Role::kTraining || !column.is_feature()) return fault;
    return fault.Remedy("leave the column out with %s", Option("drop", column.name));
  }
  return absl::OkStatus();
}

absl::Status ColumnChecker::SettleNumbers(const TableColumn& column, const Tally& tally,
                                          const TableColumn* mark_column,
                                          const Tally* mark_tally) const {
  if (column.has_words()) return absl::OkStatus();
  const std::string name = Quoted(column.name);
  if (tally.has_percent) notes_.Tell("read the percentages of %s as fractions", name);
  if (tally.flagged > 0) {
    notes_.Tell("passed over the flags of %s in %s, such as %s", Counted(tally.flagged, "number"),
                name, Quoted(tally.first_flagged.text));
  }
  // Where commas part the columns, "1,2" beside "1" is as likely a list of choices as a number.
  const bool listlike = mark_column != nullptr && decimal_.mark == v1::DECIMAL_COMMA &&
                        dialect_.delimiter() == v1::DELIMITER_COMMA && mark_tally->has_bare_integer;
  if (listlike && mark_column == &column) {
    notes_.Tell("read the commas in %s as decimal marks, as in %s", name,
                Quoted(tally.first_decisive.text));
  }
  const ExampleCell& ambiguous = tally.first_ambiguous;
  if (!ambiguous || tally.first_decisive || decimal_.source == Source::kGiven)
    return absl::OkStatus();
  if (decimal_.source == Source::kNone) return SettleUnknownMark(column, tally);
  if (listlike && ambiguous.text.find('.') != std::string::npos) {
    const std::string others = OtherUses(*mark_column);
    return Fault(Reason::kInvalidData,
                 "the point in %s parts thousands if %s has a decimal comma, and decimals if that "
                 "is a list",
                 Quoted(ambiguous.text), decimal_.evidence)
        .At(PlaceOf(ambiguous, column))
        .Of("decimal")
        .Remedy("use %s%s", Option("decimal", "comma"),
                others.empty() ? "" : ", or else " + others);
  }
  const char group = decimal_.mark == v1::DECIMAL_COMMA ? '.' : ',';
  if (ambiguous.text.find(group) == std::string::npos) return absl::OkStatus();
  notes_.Tell("read the %ss in %s as marks of thousands, as the decimal mark %s; %s changes that",
              MarkName(OtherMark(decimal_.mark)), name,
              decimal_.source == Source::kTraining
                  ? absl::StrFormat("was a %s in training", MarkName(decimal_.mark))
                  : absl::StrFormat("is a %s in %s", MarkName(decimal_.mark), decimal_.evidence),
              Option("decimal"));
  return absl::OkStatus();
}

// Nothing in the file has shown its decimal mark, so the delimiter must suggest it.
absl::Status ColumnChecker::SettleUnknownMark(const TableColumn& column, const Tally& tally) const {
  const ExampleCell& ambiguous = tally.first_ambiguous;
  const bool comma = ambiguous.text.find(',') != std::string::npos;
  if (dialect_.delimiter() == v1::DELIMITER_COMMA) {
    if (comma) {
      notes_.Tell("read the commas in %s as marks of thousands; %s changes that",
                  Quoted(column.name), Option("decimal", "comma"));
    }
    return absl::OkStatus();
  }
  if (!comma && dialect_.delimiter() != v1::DELIMITER_SEMICOLON && !tally.has_bare_integer) {
    return absl::OkStatus();
  }
  return Fault(Reason::kInvalidData,
               "the mark in %s could part thousands or decimals, and no other number shows which",
               Quoted(ambiguous.text))
      .At(PlaceOf(ambiguous, column))
      .Of("decimal")
      .Remedy("use %s or %s", Option("decimal", "point"), Option("decimal", "comma"));
}

}  // namespace scnpg::server
