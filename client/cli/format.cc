#include "client/cli/format.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

// Counts the characters of UTF-8.
size_t Width(absl::string_view text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return std::countl_one(byte) != 1; });
}

}  // namespace

std::string Rounded(double value) { return absl::StrFormat("%.6g", value); }

std::string Brief(double value) {
  const bool whole = std::abs(value) >= 999.95 && std::abs(value) < 1e6;
  return whole ? absl::StrFormat("%.0f", value) : absl::StrFormat("%#.4g", value);
}

std::string Exact(double value) {
  std::array<char, 32> digits = {};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string Objective(double value) { return absl::StrFormat("%#.12g", value); }

std::string Magnitude(double value) { return value == 0 ? "0" : absl::StrFormat("%.1e", value); }

std::string Count(int64_t count) {
  std::string digits = absl::StrCat(count);
  for (auto end = std::ssize(digits) - 3; end > 0; end -= 3) digits.insert(end, ",");
  return digits;
}

std::string Count(int64_t count, absl::string_view noun) {
  return absl::StrCat(Count(count), " ", noun, count == 1 ? "" : "s");
}

std::string Bytes(int64_t count) {
  if (count < 1024) return absl::StrCat(count, " B");
  double size = static_cast<double>(count) / 1024;
  for (const char* unit : {"KiB", "MiB", "GiB"}) {
    if (size < 1024) return absl::StrFormat("%.1f %s", size, unit);
    size /= 1024;
  }
  return absl::StrFormat("%.1f TiB", size);
}

std::string Seconds(double seconds) {
  if (seconds < 0.01) return absl::StrFormat("%.2f ms", 1000 * seconds);
  if (seconds < 1) return absl::StrFormat("%.1f ms", 1000 * seconds);
  return absl::StrFormat("%.2f s", seconds);
}

std::string Capitalized(std::string text) {
  if (!text.empty()) text.front() = absl::ascii_toupper(text.front());
  return text;
}

std::vector<std::string> Wrap(absl::string_view text, size_t width) {
  std::vector<std::string> lines;
  for (const absl::string_view word : absl::StrSplit(text, ' ')) {
    if (lines.empty() || Width(lines.back()) + 1 + Width(word) > width) {
      lines.emplace_back(word);
    } else {
      absl::StrAppend(&lines.back(), " ", word);
    }
  }
  return lines;
}

std::string Paragraph(absl::string_view text) {
  std::string lines;
  for (const std::string& line : Wrap(client::Printable(text), kScreenWidth - 2))
    absl::StrAppend(&lines, "  ", line, "\n");
  return lines;
}

Table::Table(std::vector<Column> columns) : columns_(std::move(columns)), widths_(columns_.size()) {
  std::vector<std::string> headings(columns_.size());
  std::ranges::transform(columns_, headings.begin(), &Column::heading);
  if (!std::ranges::all_of(headings, &std::string::empty)) Add(std::move(headings));
}

void Table::Add(std::vector<std::string> cells) {
  for (size_t i = 0; i < cells.size(); ++i) {
    cells[i] = client::Printable(cells[i]);
    widths_[i] = std::max(widths_[i], Width(cells[i]));
  }
  rows_.push_back({.cells = std::move(cells), .note = ""});
}

void Table::AddNote(const std::string& first_cell, const std::string& note) {
  Add({first_cell});
  rows_.back().note = client::Printable(note);
}

std::string Table::Text(absl::string_view indent) const {
  std::string text;
  for (const auto& [cells, note] : rows_) {
    std::string line(indent);
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(widths_[i] - Width(cells[i]), ' ');
      line += columns_[i].align == Align::kLeft ? cells[i] + padding : padding + cells[i];
      line += "  ";
    }
    line += note;
    absl::StrAppend(&text, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
  return text;
}

void Facts::Add(std::string label, std::string text) {
  facts_.emplace_back(std::move(label), std::move(text));
}

std::string Facts::Text() const {
  size_t margin = 0;
  for (const auto& [label, text] : facts_) margin = std::max(margin, Width(label) + 4);
  Table table({{"", Table::Align::kLeft}, {"", Table::Align::kLeft}});
  for (auto [label, text] : facts_) {
    for (const std::string& line : Wrap(client::Printable(text), kScreenWidth - margin))
      table.Add({std::exchange(label, ""), line});
  }
  return table.Text("  ");
}

}  // namespace scnpg::cli
