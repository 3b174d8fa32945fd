// Numbers and tables as text.

#ifndef SCNPG_CLIENT_CLI_FORMAT_H_
#define SCNPG_CLIENT_CLI_FORMAT_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"

namespace scnpg::cli {

// Six significant digits.
std::string Rounded(double value);

// Four significant digits, for an estimate. From 1,000 to a million it is a whole number.
std::string Brief(double value);

// The fewest digits that give the same number back.
std::string Exact(double value);

// Twelve significant digits, enough to tell close minima apart.
std::string Objective(double value);

// For a number whose order of magnitude is what matters, as in 3.1e-16.
std::string Magnitude(double value);

// As in 32,561.
std::string Count(int64_t count);

// As in "1 row" and "2 rows".
std::string Count(int64_t count, absl::string_view noun);

// As in 2.3 MiB. The server's limits are set in the same powers of 1,024.
std::string Bytes(int64_t count);

// As in 8.1 ms.
std::string Seconds(double seconds);

// With its first letter in upper case.
std::string Capitalized(std::string text);

// The width that text for people keeps to, as far as its names allow.
inline constexpr size_t kScreenWidth = 80;

// Lines of at most `width` characters, broken at spaces. A longer word has a line of its own.
std::vector<std::string> Wrap(absl::string_view text, size_t width);

// Indented lines that fit the screen and are safe for a terminal.
std::string Paragraph(absl::string_view text);

// Aligned columns. Cells may hold any bytes: they are made safe for a terminal.
class Table {
 public:
  enum class Align : uint8_t { kLeft, kRight };
  struct Column {
    std::string heading;
    Align align = Align::kRight;
  };

  // If every heading is empty, there is no line of headings.
  explicit Table(std::vector<Column> columns);

  // One cell for each column.
  void Add(std::vector<std::string> cells);

  // A row whose `note` runs across all columns but the first.
  void AddNote(const std::string& first_cell, const std::string& note);

  // Lines that each begin with `indent` and end with a line break.
  std::string Text(absl::string_view indent = "") const;

 private:
  struct Row {
    std::vector<std::string> cells;
    std::string note;
  };

  std::vector<Column> columns_;
  std::vector<size_t> widths_;
  std::vector<Row> rows_;
};

inline constexpr Table::Align kLeft = Table::Align::kLeft;

// Labelled lines, whose texts are wrapped to fit the screen and made safe for a terminal.
class Facts {
 public:
  void Add(std::string label, std::string text);
  std::string Text() const;

 private:
  std::vector<std::pair<std::string, std::string>> facts_;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_FORMAT_H_
