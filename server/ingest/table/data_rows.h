#ifndef SCNPG_SERVER_INGEST_TABLE_DATA_ROWS_H_
#define SCNPG_SERVER_INGEST_TABLE_DATA_ROWS_H_

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/ingest/input.h"
#include "server/ingest/notes.h"
#include "server/ingest/table/layout.h"
#include "server/ingest/table/rows.h"

namespace scnpg::server {

// Iterates over the rows of a table that hold data: those below its header that are neither
// comments nor part of a footer. A row that does not fit the table's width is an error.
class DataRows {
 public:
  enum class EmptyRows : uint8_t { kPassOver, kKeepBetweenData, kKeep };
  struct Rules {
    // What to do with rows whose cells are all empty. A blank line is such a row only in a table of
    // one column.
    EmptyRows empty_rows = EmptyRows::kPassOver;
    // Whether a quote that its line does not close is only a character.
    bool quotes_end_with_line = false;
    // How many rows with any content to read, before a footer that the user has declared.
    int64_t rows = INT64_MAX;
  };

  // `input` and `layout` must outlive this.
  DataRows(Input& input, const Layout& layout, const Rules& rules);

  // Returns false at the end, after a failure, and once it has found a stray quote.
  bool Next();

  // These describe the current row.
  std::span<const std::string_view> cells() const { return cells_; }
  int64_t line() const { return line_; }

  const absl::Status& status() const { return status_; }
  // Whether a quoted cell has swallowed whole rows. Start again with `quotes_end_with_line`.
  bool found_stray_quote() const { return found_stray_quote_; }
  // Adds notes about the rows that were passed over. Call it after the last row.
  void AddNotes(Notes& notes) const;

 private:
  // A row that is held back, because it is data only if more data follows it. One without cells
  // stands for a run of empty rows.
  struct Held {
    std::vector<std::string> cells;
    int64_t line = 0;
    int64_t count = 1;
  };

  // Reads on to the next row of data. Returns true if that is the current row of `reader_`, and
  // false if held rows come first or the data has ended.
  bool Advance();
  void CountComment();
  void Hold();
  void End();
  bool Release();
  bool IsComment() const;
  bool MayBeFooter() const;
  bool SwallowsRows() const;
  bool CheckWidth();

  Input& input_;
  const Layout& layout_;
  const size_t width_;
  const Rules rules_;
  RowReader reader_;
  int64_t rows_read_ = 0;
  // `after_gap_` says that a blank line precedes this row, and `spaced_` that one preceded the
  // previous row too.
  bool after_gap_ = false;
  bool spaced_ = false;

  std::deque<Held> held_;
  bool holds_text_ = false;
  // Whether the held rows have proved to be data.
  bool releasing_ = false;
  bool ended_ = false;
  Held released_;
  std::vector<std::string_view> released_cells_;

  std::span<const std::string_view> cells_;
  int64_t line_ = 0;
  absl::Status status_;
  bool found_stray_quote_ = false;

  struct Passed {
    int64_t count = 0;
    int64_t first_line = 0;
    std::string first_text;
  };
  Passed comments_;
  bool comment_has_width_ = false;
  Passed footer_;
  bool footer_may_be_row_ = false;
  int64_t last_empty_rows_ = 0;
};

// The number of rows with any content below the header.
absl::StatusOr<int64_t> CountRows(Input& input, const Layout& layout);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_DATA_ROWS_H_
