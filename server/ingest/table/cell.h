// What one cell of a table holds: nothing, a number as people and spreadsheets write it, or text.

#ifndef SCNPG_SERVER_INGEST_TABLE_CELL_H_
#define SCNPG_SERVER_INGEST_TABLE_CELL_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "scnpg/v1/file.pb.h"

namespace scnpg::server {

// Returns the cell without white space at either end, including no-break spaces.
std::string_view Trimmed(std::string_view cell);

// Reads a number with that decimal mark. Thousands may be grouped by the other mark, spaces or
// apostrophes. A sign of currency is passed over, and one of percent divides by 100. "inf" and
// "nan" count.
std::optional<double> ParseCell(std::string_view cell, v1::Decimal decimal);

// Whether the cell is a number with either decimal mark.
bool IsNumber(std::string_view cell);
// Whether the cell is a number that is written with a point or a comma, and so is unlikely to be an
// id.
bool IsNumberWithMark(std::string_view cell);

v1::Decimal OtherMark(v1::Decimal decimal);

// 1 for "true" and 0 for "false", in any case.
std::optional<double> ParseTruth(std::string_view cell);

// A value with a remark behind it: one of Eurostat's letters, as in "5.7 p", or a footnote's star.
struct Flagged {
  std::string_view value;
  // Whether the remark is almost certainly a flag, and not a unit or a grade.
  bool sure = false;
};
std::optional<Flagged> SplitFlag(std::string_view cell);

// Whether a heading is like "id", "Patient ID", "user_id", "userId" or "row_names".
bool NamesAnIdentifier(const std::string& heading);

// What follows the number in a cell such as "3.5 kg". Empty if the cell is not like that.
std::string_view UnitOf(std::string_view cell);

// Whether the cell begins like 2024-01-31, 31.1.2024, 1/31/24, 31-Jan-24, Jan 31, 2024 or 10:30.
bool LooksLikeDate(std::string_view cell);

// Says whether a cell stands for a missing value.
class MissingWords {
 public:
  // `decimal` is the mark of the cells.
  explicit MissingWords(const v1::Dialect& dialect, v1::Decimal decimal = v1::DECIMAL_POINT);

  bool operator()(std::string_view cell) const;

  // The words that are numbers, such as -999, which a cell may also write as -999.0.
  const std::vector<double>& numbers() const { return numbers_; }

 private:
  std::vector<std::string> words_;
  std::vector<double> numbers_;
  v1::Decimal decimal_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_CELL_H_
