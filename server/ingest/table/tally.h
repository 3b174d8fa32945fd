// What a column's cells have shown, and what follows from that once all are read.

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
struct Witness {
  int64_t line = 0;
  std::string text = {};

  explicit operator bool() const { return line != 0; }
};

struct Tally {
  int64_t numbers = 0;
  // Cells that are no numbers, and those of them that would be with the other decimal mark.
  int64_t words = 0;
  int64_t foreign = 0;
  // Numbers with a flag behind them, as in "5.7 p", and those that can hardly be anything else.
  int64_t flagged = 0;
  int64_t surely_flagged = 0;
  Witness first_word;
  Witness first_flagged;
  // A number such as 1.234, whose value depends on the decimal mark, and one that shows the mark.
  Witness first_ambiguous;
  Witness first_telling;
  bool has_bare_integer = false;
  bool has_percent = false;
  LevelCodes codes;
};

// The decimal mark of a pass over a table, and the grounds for it.
struct DecimalMark {
  enum class Ground : uint8_t { kNone, kTraining, kCell, kGiven };

  v1::Decimal mark = v1::DECIMAL_POINT;
  Ground ground = Ground::kNone;
  // The cell that showed it, and its column from 0.
  std::string evidence = {};
  size_t column = 0;
};

// Judges the columns of a table that has been read to its end.
class Verdicts {
 public:
  // All must outlive this.
  Verdicts(const Input& input, const Reading& reading, const v1::Dialect& dialect,
           const DecimalMark& decimal, Notes& notes)
      : input_(input), reading_(reading), dialect_(dialect), decimal_(decimal), notes_(notes) {}

  // Whether the letters behind a column's numbers are flags, and not units or parts of words.
  static bool HasFlags(const TableColumn& column, const Tally& tally);

  // A column is one of numbers unless most of its cells are words. `last_line` is the table's.
  absl::Status SettleKind(const Tally& tally, int64_t last_line, TableColumn& column) const;

  // Says how numbers were read where that was a guess, and refuses what is too close to call.
  // `witness` is the column that showed the decimal mark, if one did.
  absl::Status SettleNumbers(const TableColumn& column, const Tally& tally,
                             const TableColumn* witness, const Tally* of_witness) const;

 private:
  Place PlaceOf(const Witness& cell, const TableColumn& column) const;
  std::string OtherUses(const TableColumn& column) const;
  absl::Status RefuseWord(const TableColumn& column, const Witness& word, int64_t last_line) const;
  absl::Status RefuseMeasurements(const TableColumn& column) const;
  absl::Status CheckLevels(const TableColumn& column) const;
  absl::Status SettleOpenMark(const TableColumn& column, const Tally& tally) const;

  const Input& input_;
  const Reading& reading_;
  const v1::Dialect& dialect_;
  const DecimalMark& decimal_;
  Notes& notes_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TALLY_H_
