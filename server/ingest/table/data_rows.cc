#include "server/ingest/table/data_rows.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

// More rows of text than this are no footer, and holding them would take memory without limit.
constexpr size_t kLongestFooter = 200;

bool IsFilled(std::string_view cell) { return !cell.empty(); }

// Whether a cell is like "Source: a survey", "(8 rows)" or a rule of dashes. An id or a time is not
// prose.
bool IsProse(std::string_view cell) {
  if (cell.size() > 3 && cell.find_first_not_of("-_=*") == std::string_view::npos) return true;
  return (cell.find(' ') != std::string_view::npos || cell.ends_with(':')) && !LooksLikeDate(cell);
}

// Counts the numbers and the words that a row has in the `numeric` columns.
std::pair<size_t, size_t> CountNumbersAndWords(std::span<const std::string_view> cells,
                                               const std::vector<bool>& numeric,
                                               const MissingWords& is_missing) {
  size_t numbers = 0;
  size_t words = 0;
  for (size_t k = 0; k < std::min(cells.size(), numeric.size()); ++k) {
    if (numeric[k] && !is_missing(cells[k])) ++(IsNumber(cells[k]) ? numbers : words);
  }
  return {numbers, words};
}

// The cells that a piece of text would have without any quoting.
std::vector<std::string> SplitPlainly(std::string_view text, v1::Delimiter delimiter) {
  std::string plain(text);
  std::ranges::replace(plain, '"', '\'');
  Input input({"", plain}, {});
  RowReader reader(input, delimiter);
  reader.KeepEmptyRows();
  if (!reader.Next()) return {""};
  return {reader.cells().begin(), reader.cells().end()};
}

}  // namespace

DataRows::DataRows(Input& input, const Layout& layout, const Rules& rules)
    : input_(input),
      layout_(layout),
      width_(layout.names.size()),
      rules_(rules),
      reader_(input, layout.dialect.delimiter()) {
  reader_.SkipLines(layout.lines_above_data);
  if (rules.empty_rows != EmptyRows::kPassOver) reader_.KeepEmptyRows();
  if (rules.quotes_end_with_line) reader_.EndQuotesWithLine();
}

bool DataRows::Next() {
  if (!releasing_ && !ended_ && Advance()) {
    cells_ = reader_.cells();
    line_ = reader_.line();
    return CheckWidth();
  }
  return releasing_ && Release() && CheckWidth();
}

bool DataRows::Advance() {
  bool gap = false;
  while (rows_read_ < rules_.rows && reader_.Next()) {
    gap = gap || reader_.follows_gap();
    if (std::ranges::none_of(reader_.cells(), IsFilled)) {
      gap = true;
      if (width_ == 1 ? !spaced_ : reader_.cells().size() > 1) Hold();
      continue;
    }
    ++rows_read_;
    spaced_ = after_gap_ && gap;
    after_gap_ = std::exchange(gap, false);
    if (IsComment()) {
      CountComment();
      continue;
    }
    if (reader_.spans_lines() && SwallowsRows()) {
      found_stray_quote_ = ended_ = true;
      return false;
    }
    const bool doubtful = held_.size() < kLongestFooter && MayBeFooter();
    if (!doubtful && held_.empty()) return true;
    Hold();
    releasing_ = !doubtful;
    if (releasing_) return false;
  }
  End();
  return false;
}

void DataRows::CountComment() {
  comment_has_width_ |= width_ > 1 && reader_.cells().size() == width_ &&
                        std::ranges::any_of(reader_.cells(), IsNumber);
  if (comments_.count++ == 0) comments_.first_line = reader_.line();
}

void DataRows::Hold() {
  const std::span<const std::string_view> cells = reader_.cells();
  if (std::ranges::any_of(cells, IsFilled)) {
    held_.push_back({{cells.begin(), cells.end()}, reader_.line()});
    holds_text_ = true;
  } else if (!held_.empty() && held_.back().cells.empty()) {
    ++held_.back().count;
  } else {
    held_.push_back({{}, reader_.line()});
    last_empty_rows_ = static_cast<int64_t>(!cells.empty());
  }
}

void DataRows::End() {
  ended_ = true;
  status_.Update(reader_.status());
  // Blank lines at the end of a file are too common to stand for rows.
  const bool written = !holds_text_ && !held_.empty() && last_empty_rows_ > 0;
  last_empty_rows_ = written ? held_.back().count : 0;
  releasing_ = written && rules_.empty_rows == EmptyRows::kKeep && status_.ok();
  if (releasing_) last_empty_rows_ = 0;
  footer_may_be_row_ =
      !held_.empty() && held_[0].cells.size() == width_ && held_[0].line == line_ + 1;
  for (const Held& row : held_) {
    if (!row.cells.empty() && footer_.count++ == 0) footer_ = {1, row.line, row.cells[0]};
  }
}

bool DataRows::Release() {
  Held& first = held_.front();
  released_ = {std::move(first.cells), first.line++};
  if (--first.count == 0) held_.pop_front();
  releasing_ = !held_.empty();
  holds_text_ = holds_text_ && releasing_;
  if (released_.cells.empty()) released_.cells.resize(width_);
  released_cells_.assign(released_.cells.begin(), released_.cells.end());
  cells_ = released_cells_;
  line_ = released_.line;
  return true;
}

bool DataRows::IsComment() const {
  const std::span<const std::string_view> cells = reader_.cells();
  if (!cells[0].starts_with('#') || reader_.is_quoted(0)) return false;
  return cells.size() != width_ || cells[0].starts_with("# ") ||
         (cells[0] == "#" && layout_.dialect.delimiter() == v1::DELIMITER_SPACE);
}

bool DataRows::MayBeFooter() const {
  const std::span<const std::string_view> cells = reader_.cells();
  const bool apart = (after_gap_ && !spaced_) || holds_text_;
  if (!apart && cells.size() == width_ && IsFilled(cells.back())) return false;
  if (cells[0].empty() || IsNumber(cells[0])) return false;

  const MissingWords is_missing(layout_.dialect);
  const auto [numbers, words] = CountNumbersAndWords(cells, layout_.numeric, is_missing);
  const bool spaces = layout_.dialect.delimiter() == v1::DELIMITER_SPACE;
  const bool prose = IsProse(cells[0]) || (spaces && words > numbers + 1);
  const bool fits = cells.size() >= width_ && std::ranges::none_of(cells.subspan(width_), IsFilled);
  // A row that is cut short must stay an error, and a row with a name alone must stay data.
  if (!fits) return apart || (prose && numbers == 0);
  if (numbers > 0 || is_missing(cells[0])) return false;
  if (std::ranges::count_if(cells, IsFilled) > 1) return words > 0 && apart;
  const bool labelled = cells[0].find(": ") != std::string_view::npos && width_ > 1;
  return prose && (layout_.numeric[0] || labelled || (apart && width_ > 1));
}

// Whether a stray quote has joined several rows into one cell. A cell may well hold line breaks and
// delimiters. But it is no accident if each of its lines completes a row of just the table's width,
// with numbers where the table has them.
bool DataRows::SwallowsRows() const {
  const std::span<const std::string_view> cells = reader_.cells();
  const auto broken = std::ranges::find_if(
      cells, [](std::string_view cell) { return cell.find('\n') != std::string_view::npos; });
  if (broken == cells.end() || std::ranges::count(layout_.numeric, true) == 0) return false;
  const MissingWords is_missing(layout_.dialect);
  std::vector<std::string> row(cells.begin(), broken);
  for (std::string_view rest = *broken;; row.clear()) {
    const size_t end = rest.find('\n');
    std::ranges::move(SplitPlainly(rest.substr(0, end), layout_.dialect.delimiter()),
                      std::back_inserter(row));
    if (end == std::string_view::npos) row.insert(row.end(), broken + 1, cells.end());
    if (row.size() != width_) return false;
    for (size_t k = 0; k < width_; ++k) {
      if (layout_.numeric[k] && !IsNumber(row[k]) && !is_missing(row[k])) return false;
    }
    if (end == std::string_view::npos) return true;
    rest.remove_prefix(end + 1);
  }
}

bool DataRows::CheckWidth() {
  if (cells_.size() >= width_ && std::ranges::none_of(cells_.subspan(width_), IsFilled))
    return true;
  const Place place = input_.PlaceOf(line_);
  Fault fault =
      Fault(Reason::kInvalidData,
            "%s has %s, but the table has %d columns, split at %s; it begins with %s", place.Text(),
            Counted(std::ssize(cells_), "cell"), width_,
            Quoted(std::string(1, CharacterOf(layout_.dialect.delimiter()))), Quoted(cells_[0]))
          .In(place);
  const bool first = line_ == layout_.lines_above_data + 1;
  if (first && !layout_.dialect.header()) {
    fault.Remedy("if it is the header, use %s, and if it is a title, %s", Option("header", "true"),
                 Option("skip_lines", std::to_string(line_)));
  } else if (!releasing_ && !reader_.Next()) {
    fault.Remedy("if this last row is no data, use %s",
                 Option("skip_footer", std::to_string(layout_.dialect.skip_footer() + 1)));
  } else {
    fault.Remedy(
        "mend the row, or give %s if the table begins below it, %s if it ends above it, or %s if "
        "its cells are parted by something else",
        Option("skip_lines", std::to_string(line_)), Option("skip_footer"), Option("delimiter"));
  }
  status_ = fault;
  releasing_ = false;
  ended_ = true;
  return false;
}

void DataRows::AddNotes(Notes& notes) const {
  if (comments_.count > 0) {
    notes.Add(
        comment_has_width_ ? v1::Note::KIND_WARNING : v1::Note::KIND_ACTION,
        absl::StrFormat("passed over %s among the rows, the first at line %d%s",
                        Counted(comments_.count, "comment"), comments_.first_line,
                        comment_has_width_ ? "; to keep a row, put its first cell in quotes" : ""));
  }
  if (footer_.count > 0) {
    // A row to predict may have nothing but a name, and so look like a footer.
    const bool doubtful = rules_.empty_rows != EmptyRows::kPassOver && footer_may_be_row_;
    notes.Add(doubtful ? v1::Note::KIND_WARNING : v1::Note::KIND_ACTION,
              absl::StrFormat("passed over %s below the table, from %s on",
                              Counted(footer_.count, "line"), Quoted(footer_.first_text)));
  }
  if (last_empty_rows_ > 0) {
    notes.Tell("passed over %s at the end", Counted(last_empty_rows_, "empty row"));
  }
}

absl::StatusOr<int64_t> CountRows(Input& input, const Layout& layout) {
  RowReader reader(input, layout.dialect.delimiter());
  reader.SkipLines(layout.lines_above_data);
  int64_t rows = 0;
  while (reader.Next()) ++rows;
  SCNPG_RETURN_IF_ERROR(input.status());
  // A quote in the footer may never be closed.
  return rows + static_cast<int64_t>(!reader.status().ok());
}

}  // namespace scnpg::server
