// The counts that a scan keeps of each column's cells, and the checks that use them once all cells
// are read.

#ifndef SCNPG_SERVER_INGEST_TABLE_TALLY_H_
#define SCNPG_SERVER_INGEST_TABLE_TALLY_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/base/errors.h"
#include "server/ingest/notes.h"
#include "server/ingest/reading.h"
#include "server/ingest/table/columns.h"
#include "server/ingest/table/levels.h"

namespace scnpg::server {

// A cell that a message may come to quote.
struct ExampleCell {
  int64_t line = 0;
  std::string text = {};

  explicit operator bool() const { return line != 0; }
};

struct Tally {
  int64_t numbers = 0;
  // The cells that are not numbers, and those of them that would be numbers with the other decimal
  // mark.
  int64_t words = 0;
  int64_t with_other_mark = 0;
  // Numbers with a flag behind them, as in "5.7 p", and those that can hardly be anything else.
  int64_t flagged = 0;
  int64_t surely_flagged = 0;
  ExampleCell first_word;
  ExampleCell first_flagged;
  // The first number whose value depends on the decimal mark, such as 1.234, and the first that can
  // be read with only one mark.
  ExampleCell first_ambiguous;
  ExampleCell first_decisive;
  bool has_bare_integer = false;
  bool has_percent = false;
  LevelCodes codes;
};

// The decimal mark that a pass over a table uses, and where it came from. A later source in the
// enum overrides an earlier one.
struct DecimalMark {
  enum class Source : uint8_t { kNone, kTraining, kCell, kGiven };

  v1::Decimal mark = v1::DECIMAL_POINT;
  Source source = Source::kNone;
  // For kCell, a description of the cell that showed the mark, and the index of its column.
  std::string evidence = {};
  size_t column = 0;
};

// Decides whether each column holds numbers or words, and checks it, once the table has been read
// to its end.
class ColumnChecker {
 public:
  // All arguments must outlive the checker.
  ColumnChecker(const Input& input, const Reading& reading, const v1::Dialect& dialect,
                const DecimalMark& decimal, Notes& notes)
      : input_(input), reading_(reading), dialect_(dialect), decimal_(decimal), notes_(notes) {}

  // Whether the letters behind a column's numbers are flags, and not units or parts of words.
  static bool HasFlags(const TableColumn& column, const Tally& tally);

  // Makes the column numeric unless most of its cells are words, and refuses a word in a numeric
  // column. `last_line` is the table's last line.
  absl::Status SettleKind(const Tally& tally, int64_t last_line, TableColumn& column) const;

  // Adds a note where the reading of numbers was a guess, and refuses numbers that are too
  // ambiguous. `mark_column` is the column that showed the decimal mark, or null, and `mark_tally`
  // is its tally.
  absl::Status SettleNumbers(const TableColumn& column, const Tally& tally,
                             const TableColumn* mark_column, const Tally* mark_tally) const;

 private:
  Place PlaceOf(const ExampleCell& cell, const TableColumn& column) const;
  std::string OtherUses(const TableColumn& column) const;
  absl::Status RefuseWord(const TableColumn& column, const ExampleCell& word,
                          int64_t last_line) const;
  absl::Status RefuseMeasurements(const TableColumn& column) const;
  absl::Status CheckLevels(const TableColumn& column) const;
  absl::Status SettleUnknownMark(const TableColumn& column, const Tally& tally) const;

  const Input& input_;
  const Reading& reading_;
  const v1::Dialect& dialect_;
  const DecimalMark& decimal_;
  Notes& notes_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TALLY_H_
