#include "server/ingest/table/rows.h"

#include <algorithm>

#include "server/base/errors.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

constexpr size_t kNone = std::string_view::npos;
// The search for one kind of line ending goes no further before the other is tried.
constexpr size_t kSearchBytes = 4096;

// A comma that a space follows is more likely part of a sentence.
bool HasDelimiter(std::string_view text) {
  const size_t comma = text.find(',');
  return text.find_first_of(";|\t") != kNone ||
         (comma != kNone && !text.substr(comma).starts_with(", ") && !IsNumber(text));
}

}  // namespace

char CharacterOf(v1::Delimiter delimiter) {
  switch (delimiter) {
    case v1::DELIMITER_SEMICOLON:
      return ';';
    case v1::DELIMITER_TAB:
      return '\t';
    case v1::DELIMITER_BAR:
      return '|';
    case v1::DELIMITER_SPACE:
      return ' ';
    default:
      return ',';
  }
}

void AppendCell(std::string_view cell, char delimiter, std::string& text) {
  const auto special = [delimiter](char c) {
    return c == delimiter || c == '"' || c == '\n' || c == '\r';
  };
  if (!cell.starts_with('#') && std::ranges::none_of(cell, special)) {
    text += cell;
    return;
  }
  text += '"';
  for (const char c : cell) text.append(c == '"' ? 2 : 1, c);
  text += '"';
}

void RowReader::SkipLines(int64_t count) {
  for (; count > 0 && AppendLine(); --count) text_.clear();
}

bool RowReader::Next() {
  for (follows_gap_ = false;; follows_gap_ = true) {
    text_.clear();
    cells_.clear();
    line_ = lines_read_ + 1;
    if (!AppendLine()) return false;
    // DOS ends a text file with the character 0x1A.
    if (!text_.empty() && text_ != "\x1A") {
      Split();
      for (const Extent& cell : extents_)
        cells_.push_back(Trimmed({&text_[cell.begin], cell.size}));
    }
    if (!status_.ok() || keep_empty_rows_ ||
        !std::ranges::all_of(cells_, &std::string_view::empty)) {
      return status_.ok();
    }
  }
}

bool RowReader::AppendLine() {
  if (input_.Peek(1).empty()) return false;
  ++lines_read_;
  for (std::string_view text; status_.ok() && !(text = input_.Peek(1)).empty();) {
    text = text.substr(0, kSearchBytes);
    const size_t feed = text.find('\n');
    const size_t end = std::min(feed, text.substr(0, feed).find('\r'));
    text_ += text.substr(0, end);
    input_.Skip(std::min(end, text.size()));
    if (text_.size() > kMaxRowBytes) Fail("the row is longer than the limit of 64 MiB");
    if (end == kNone) continue;
    input_.SkipLineEnd();
    break;
  }
  return status_.ok();
}

void RowReader::Split() {
  extents_.clear();
  stray_delimiters_ = 0;
  for (size_t at = 0; at <= text_.size() && status_.ok(); ++at) {
    while (text_[at] == ' ' || (text_[at] == '\t' && delimiter_ != '\t')) ++at;
    if (delimiter_ == ' ' && at == text_.size()) return;
    // The extent is filled in place, since copying it into the list takes a tenth of the time to
    // read a table.
    Extent& cell = extents_.emplace_back();
    cell.begin = at;
    if (text_[at] == '"' && OpensQuote(at)) cell = Unquote(at);

    // What follows a closing quote belongs to the cell too, as spreadsheets have it.
    const size_t end = EndOfCell(at);
    const std::string_view bare(&text_[at], end - at);
    if (count_stray_delimiters_ && HasDelimiter(bare)) ++stray_delimiters_;
    if (cell.begin + cell.size != at) std::ranges::copy(bare, &text_[cell.begin + cell.size]);
    cell.size += bare.size();
    if (extents_.size() > kMaxCells) Fail("the row has more than the limit of 2000000 cells");
    at = end;
  }
}

RowReader::Extent RowReader::Unquote(size_t& at) {
  Extent cell{at, 0, true};
  for (++at;; ++at) {
    if (at == text_.size()) {
      text_ += '\n';
      if (!AppendLine()) {
        Fail("a quote opens a cell and is never closed");
        return cell;
      }
    }
    if (text_[at] == '"') {
      ++at;
      if (text_[at] != '"') return cell;
    }
    text_[cell.begin + cell.size++] = text_[at];
  }
}

bool RowReader::OpensQuote(size_t at) const {
  if (!quotes_end_with_line_) return true;
  while ((at = text_.find('"', at + 1)) != kNone && text_[at + 1] == '"') ++at;
  return at != kNone;
}

size_t RowReader::EndOfCell(size_t from) const {
  const std::string_view text = text_;
  return std::min(delimiter_ == ' ' ? text.find_first_of(" \t", from) : text.find(delimiter_, from),
                  text.size());
}

void RowReader::Fail(const char* complaint) {
  status_.Update(Fault(Reason::kInvalidData, "%s", complaint).At(input_.PlaceOf(line_)));
}

}  // namespace scnpg::server
