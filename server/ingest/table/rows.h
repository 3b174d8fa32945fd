// The syntax of delimited text: splitting it into rows and cells, and quoting a cell.

#ifndef SCNPG_SERVER_INGEST_TABLE_ROWS_H_
#define SCNPG_SERVER_INGEST_TABLE_ROWS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "scnpg/v1/file.pb.h"
#include "server/ingest/input.h"

namespace scnpg::server {

// Returns a delimiter's character. A space stands for any run of white space.
char CharacterOf(v1::Delimiter delimiter);

// Appends `cell` to a row's text, in quotes if they are needed for a RowReader to give it back
// unchanged and for it not to be taken for a comment.
void AppendCell(std::string_view cell, char delimiter, std::string& text);

// Splits text into rows of cells, as in RFC 4180 but with any delimiter and line ending. Cells are
// trimmed, and a quote counts only at the start of one.
class RowReader {
 public:
  static constexpr size_t kMaxCells = 2'000'000;
  static constexpr size_t kMaxRowBytes = 64 * kMiB;

  // `input` must outlive the reader.
  RowReader(Input& input, v1::Delimiter delimiter)
      : input_(input), delimiter_(CharacterOf(delimiter)) {}

  // Passes over whole lines, whatever quotes they have.
  void SkipLines(int64_t count);

  // Has Next stop at blank lines and at rows of empty cells too.
  void KeepEmptyRows() { keep_empty_rows_ = true; }
  // Makes a quote that its own line does not close a character like any other.
  void EndQuotesWithLine() { quotes_end_with_line_ = true; }

  // Moves to the next row that has anything in it. Returns false at the end or after a failure.
  bool Next();

  // These describe the current row.
  std::span<const std::string_view> cells() const { return cells_; }
  // The line on which the row begins, counted from 1.
  int64_t line() const { return line_; }
  int64_t last_line() const { return lines_read_; }
  bool spans_lines() const { return lines_read_ > line_; }
  // Whether Next has passed over empty rows to reach it.
  bool follows_gap() const { return follows_gap_; }
  bool is_quoted(size_t cell) const { return extents_[cell].quoted; }
  // How many cells have another delimiter outside of quotes, as they do if the reader's delimiter
  // is wrong. They are counted only after a call of CountStrayDelimiters.
  int64_t stray_delimiters() const { return stray_delimiters_; }
  void CountStrayDelimiters() { count_stray_delimiters_ = true; }

  const absl::Status& status() const { return status_; }

 private:
  struct Extent {
    size_t begin = 0;
    size_t size = 0;
    bool quoted = false;
  };

  // Appends the next line to `text_`, without its ending. Returns false if there is none.
  bool AppendLine();
  void Split();
  // Reads the cell that opens with a quote at `at`, and moves `at` past the closing one.
  Extent Unquote(size_t& at);
  bool OpensQuote(size_t at) const;
  size_t EndOfCell(size_t from) const;
  void Fail(const char* complaint);

  Input& input_;
  const char delimiter_;
  std::string text_;
  std::vector<Extent> extents_;
  std::vector<std::string_view> cells_;
  int64_t lines_read_ = 0;
  int64_t line_ = 0;
  int64_t stray_delimiters_ = 0;
  bool count_stray_delimiters_ = false;
  bool keep_empty_rows_ = false;
  bool quotes_end_with_line_ = false;
  bool follows_gap_ = false;
  absl::Status status_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_ROWS_H_
