#include "server/ingest/workbook/sheet.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/time/time.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/rows.h"

namespace scnpg::server {
namespace {

// Excel's own limits.
constexpr int64_t kMostRows = 1 << 20;
constexpr int64_t kMostColumns = 1 << 14;
constexpr double kLastDay = 2958465;

// Returns SIZE_MAX if the text is not a whole number.
size_t WholeNumber(std::string_view text) {
  size_t number = 0;
  const auto [rest, error] =
      std::from_chars(std::to_address(text.begin()), std::to_address(text.end()), number);
  return error == std::errc() && rest == std::to_address(text.end()) ? number : SIZE_MAX;
}

// Such as "AB12".
std::string CellName(int64_t column, int64_t row) {
  std::string name = std::to_string(row);
  for (; column > 0; column = (column - 1) / 26)
    name.insert(0, 1, static_cast<char>('A' + (column - 1) % 26));
  return name;
}

std::string DateText(double days, bool from_1904) {
  constexpr double kSecondsPerDay = 86400;
  // Excel counts a 29 February 1900, which never was.
  const absl::CivilDay start =
      from_1904 ? absl::CivilDay(1904, 1, 1) : absl::CivilDay(1899, 12, days < 61 ? 31 : 30);
  const int64_t seconds = std::llround(days * kSecondsPerDay);
  const char* format = days == std::floor(days) ? "%Y-%m-%d" : "%Y-%m-%d %H:%M:%S";
  const absl::TimeZone utc = absl::UTCTimeZone();
  return absl::FormatTime(days < 1 ? "%H:%M:%S" : format,
                          absl::FromCivil(start, utc) + absl::Seconds(seconds), utc);
}

}  // namespace

absl::Status SheetText::Damage(const char* what) const {
  return Error(Reason::kInvalidData, "the workbook is damaged at %s: %s", CellName(column_, row_),
               what);
}

absl::Status SheetText::Open(std::string_view element, const Attributes& attributes) {
  value_.Open(element);
  if (element == "c") return BeginCell(attributes);
  has_formula_ = has_formula_ || element == "f";
  if (element != "row") return absl::OkStatus();
  const size_t number = attributes["r"].empty() ? row_ + 1 : WholeNumber(attributes["r"]);
  column_ = 0;
  if (number > kMostRows || std::cmp_less_equal(number, row_))
    return Damage("the next row is out of order");
  row_ = static_cast<int64_t>(number);
  return absl::OkStatus();
}

absl::Status SheetText::BeginCell(const Attributes& attributes) {
  int64_t column = 0;
  for (const char letter : attributes["r"].substr(0, 4)) {
    if (absl::ascii_isupper(letter)) column = 26 * column + (letter - 'A' + 1);
  }
  if (column == 0) column = column_ + 1;
  if (row_ == 0 || column <= column_ || column > kMostColumns)
    return Damage("the next cell is out of order");
  column_ = column;
  type_ = attributes["t"];
  style_ = attributes["s"].empty() ? 0 : WholeNumber(attributes["s"]);
  has_formula_ = false;
  value_.Take();
  return absl::OkStatus();
}

absl::Status SheetText::Close(std::string_view element) {
  value_.Close(element);
  if (element != "c") return absl::OkStatus();
  SCNPG_ASSIGN_OR_RETURN(const std::string text, TextOfCell(value_.Take()));
  return text.empty() ? absl::OkStatus() : AddCell(text);
}

absl::StatusOr<std::string> SheetText::TextOfCell(std::string value) {
  const bool number = type_.empty() || type_ == "n";
  if (value.empty() && has_formula_ && number) {
    return Fault(Reason::kInvalidData, "the formula in %s was saved without its value",
                 CellName(column_, row_))
        .In({.line = row_})
        .Remedy("open the workbook in a spreadsheet and save it again");
  }
  if (value.empty()) return value;
  if (type_ == "b") return value == "0" ? "FALSE" : "TRUE";
  if (number) {
    const std::optional<double> days = ParseNumber(value);
    if (!days) return Damage("its number is none");
    has_numbers_ = true;
    if (context_.styles.IsDate(style_) && *days >= 0 && *days <= kLastDay)
      return DateText(*days, context_.from_1904);
    // Excel writes 17 digits, and a category or a heading should be as it is shown.
    value = FormatNumber(*days);
    has_fractions_ = has_fractions_ || value.find('.') != std::string::npos;
    std::ranges::replace(value, '.', context_.decimal_mark);
    return value;
  }
  if (type_ == "s") {
    const size_t place = WholeNumber(value);
    if (place >= context_.strings.list().size()) return Damage("its text is not in the workbook");
    value = context_.strings.list()[place];
  }
  // A line break would shift the numbers of the lines, by which errors name the rows.
  std::ranges::replace_if(value, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  // Quotes tell a heading such as 2016 from a number.
  if (ParseNumber(value)) return '"' + value + '"';
  std::string text;
  AppendCell(value, '\t', text);
  return text;
}

absl::Status SheetText::AddCell(std::string_view text) {
  if (rows_.empty() || rows_.back().number != row_) rows_.push_back({row_, column_, column_, 0});
  Row& row = rows_.back();
  // Cells that lie in one another close in the wrong order.
  if (column_ < row.last_column || column_ == 0) return Damage("its cells are nested");
  const int64_t tabs = column_ - std::exchange(row.last_column, column_);
  SCNPG_RETURN_IF_ERROR(memory_.Add(2 * (tabs + std::ssize(text))));
  row.end = cells_.append(tabs, '\t').append(text).size();
  return absl::OkStatus();
}

bool SheetText::is_prose() const {
  return !has_numbers_ && std::ranges::all_of(rows_, [](const Row& row) {
    return row.first_column == row.last_column;
  });
}

absl::StatusOr<std::string> SheetText::Finish() && {
  const int64_t first = std::ranges::min(rows_, {}, &Row::first_column).first_column;
  const int64_t last = std::ranges::max(rows_, {}, &Row::last_column).last_column;
  const int64_t most_bytes = std::ssize(cells_) + rows_.front().number +
                             (rows_.back().number - rows_.front().number + 1) * (last - first + 1);
  SCNPG_RETURN_IF_ERROR(memory_.Add(most_bytes));
  std::string text(rows_.front().number - 1, '\n');
  text.reserve(most_bytes);
  int64_t line = rows_.front().number;
  size_t begin = 0;
  for (const Row& row : rows_) {
    for (; line < row.number; ++line) text.append(last - first, '\t') += '\n';
    text.append(row.first_column - first, '\t').append(cells_, begin, row.end - begin);
    text.append(last - row.last_column, '\t') += '\n';
    begin = row.end;
    ++line;
  }
  return text;
}

}  // namespace scnpg::server
