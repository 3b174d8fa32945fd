#include "server/ingest/table/layout.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/row_names.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/header.h"

namespace scnpg::server {
namespace {

using Row = Sample::Row;
using Rows = std::span<const Row>;
using Verdict = HeaderDetector::Verdict;

bool HasText(const std::string& cell) { return !cell.empty(); }

// The number of cells in a row, without the empty ones at its end.
size_t FilledWidth(const std::vector<std::string>& cells) {
  size_t width = cells.size();
  while (width > 0 && !HasText(cells[width - 1])) --width;
  return width;
}

bool IsCommentLine(const Row& row) { return row.cells[0].starts_with("# ") && !row.quoted[0]; }

// Gives each column a unique name, based on its heading.
void NameColumns(size_t width, Layout& layout) {
  std::vector<std::string> headings = layout.headings;
  headings.resize(width);
  const absl::flat_hash_set<std::string> written(headings.begin(), headings.end());
  absl::flat_hash_set<std::string> taken;
  for (const std::string& heading : headings) {
    const std::string position = std::to_string(layout.names.size() + 1);
    std::string name = heading.empty() ? "x" + position : heading;
    while (taken.contains(name) || (name != heading && written.contains(name))) {
      name.append(".").append(position);
    }
    if (name != heading && !heading.empty()) {
      layout.notes.Tell("the heading %s is repeated, so column %s is called %s", Quoted(heading),
                        position, Quoted(name));
    }
    taken.insert(name);
    layout.names.push_back(std::move(name));
  }
}

// Numbers that are taken for row names may be data whose heading was lost.
void NoteNumbersAsNames(bool header_is_short, Layout& layout) {
  std::vector<std::string_view> names;
  for (const Row& row : layout.first_rows) {
    if (IsNumber(row.cells[0])) names.push_back(row.cells[0]);
  }
  if (!layout.numeric[0] || OnlyCount(names)) return;
  const auto fraction = std::ranges::find_if(names, [](std::string_view name) {
    return name.find_first_not_of("0123456789") != std::string_view::npos;
  });
  const bool repeated =
      absl::flat_hash_set<std::string_view>(names.begin(), names.end()).size() < names.size();
  const bool odd = fraction != names.end() || (repeated && header_is_short);
  if (!odd && !header_is_short) return;
  layout.notes.Add(
      odd ? v1::Note::KIND_WARNING : v1::Note::KIND_ACTION,
      absl::StrFormat("%s, so the first column was taken for row names, such as %s; %s",
                      header_is_short ? "the header is one cell short" : "its heading is empty",
                      Quoted(fraction != names.end() ? *fraction : names[0]),
                      header_is_short ? "if it is data, give each column a heading"
                                      : "if it is data, use " + Option("row_names", "false")));
}

// Finds the titles, the header and the row names in a sample of a table's first rows.
class LayoutFinder {
 public:
  LayoutFinder(Sample sample, const v1::Dialect& given, const LayoutHints& hints)
      : sample_(std::move(sample)),
        given_(given),
        list_(hints.list),
        predicting_(hints.predicting),
        is_missing_(given) {
    for (const std::string& name : hints.known_names) {
      // A number may as well be a position.
      if (!IsNumber(name)) known_.insert(Folded(name));
    }
    for (Row& row : sample_.rows) Uncomment(row);
    for (const Row& row : sample_.rows) {
      if (row.cells.size() == sample_.usual_width)
        width_ = std::max(width_, FilledWidth(row.cells));
    }
    width_ = std::max<size_t>(width_, 1);
  }

  absl::StatusOr<Layout> Find(const Input& input) const {
    const Rows rows = given_.has_skip_lines() ? Rows(sample_.rows) : WithoutTitles();
    const Place place = input.PlaceOf(rows[0].line);
    Layout layout;
    SCNPG_ASSIGN_OR_RETURN(const bool header, DecideOnHeader(rows, place, layout.notes));
    if (rows[0].line != sample_.rows[0].line) {
      // With no header below it, a title may be a row that has only a name.
      layout.notes.Add(predicting_ && !header ? v1::Note::KIND_WARNING : v1::Note::KIND_ACTION,
                       absl::StrFormat("passed over %s above the table; %s changes that",
                                       Counted(rows[0].line - 1, "line"), Option("skip_lines")));
    }
    if (header && rows.size() == 1) {
      return Error(Reason::kInvalidData, "%s has a header but no rows: %s", input.name(),
                   QuotedList(rows[0].cells));
    }
    Rows data = rows.subspan(header ? 1 : 0);
    layout.dialect = given_;
    layout.dialect.set_delimiter(sample_.delimiter);
    layout.dialect.set_header(header);
    layout.dialect.set_skip_lines(rows[0].line - 1);
    // An empty row right below the header may have to count.
    layout.lines_above_data = header ? rows[0].last_line : rows[0].line - 1;
    for (; header && DescribesColumns(data); data = data.subspan(1)) {
      layout.notes.Tell("passed over %s, which describes the columns and has no numbers",
                        Place{.line = data[0].line}.Text());
      layout.lines_above_data = data[0].last_line;
    }
    layout.numeric = HeaderDetector(data, width_, is_missing_).numeric();
    layout.first_rows.assign(data.begin(), data.end());
    if (header) SCNPG_RETURN_IF_ERROR(At(place, TakeHeadings(rows[0], layout)));
    FindRowNames(header && rows[0].cells.size() < width_, layout);
    NameColumns(width_, layout);
    return layout;
  }

 private:
  // NumPy writes a header as a comment.
  void Uncomment(Row& row) const {
    if (row.cells[0] == "#" && sample_.delimiter == v1::DELIMITER_SPACE && row.cells.size() > 1) {
      row.cells[1].insert(0, "# ");
      row.cells.erase(row.cells.begin());
      row.quoted.erase(row.quoted.begin());
    }
  }

  // R leaves out the heading of the row names. Above two columns, one word is more often a title.
  bool LacksFirstHeading(const Row& row) const {
    const bool as_r_writes = row.quoted[0] && sample_.rows.back().quoted[0];
    return row.cells.size() + 1 == width_ && (width_ >= 3 || list_ || as_r_writes);
  }

  bool SpansTable(const Row& row) const {
    const auto filled = static_cast<size_t>(std::ranges::count_if(row.cells, HasText));
    if (LacksFirstHeading(row) && filled == row.cells.size()) return true;
    const bool wide = row.cells.size() >= width_ || LacksFirstHeading(row);
    // A spreadsheet pads a title with empty cells.
    return wide && FilledWidth(row.cells) <= width_ &&
           (2 * filled > width_ || (filled > 0 && FilledWidth(row.cells) == width_));
  }

  // Whether more lines separate the first two rows than separate later ones.
  static bool StandsApart(Rows rows) {
    const auto gap = [&](size_t k) { return rows[k + 1].line - rows[k].last_line; };
    return gap(0) > (rows.size() > 2 ? std::min(gap(1), gap(rows.size() - 2)) : 1);
  }

  Rows WithoutTitles() const {
    Rows rows = sample_.rows;
    const HeaderDetector detector(rows.subspan(rows.size() / 2), width_, is_missing_);
    const auto is_data = [&](const Row& row) {
      const HeaderDetector::Contents contents = detector.Examine(row);
      return contents.numbers.size() > contents.words && !IsCommentLine(row);
    };
    for (; rows.size() > 1; rows = rows.subspan(1)) {
      const Row& row = rows[0];
      const Row& next = rows[1];
      // A short row of numbers is a fault to report, and not a title.
      if (is_data(row) && std::ranges::all_of(row.cells, [this](const std::string& cell) {
            return is_missing_(cell) || IsNumber(cell);
          })) {
        break;
      }
      if (!SpansTable(row)) continue;
      // A title may have as many delimiters as a row by chance. A header of its own then follows.
      const bool doubtful = IsCommentLine(row) || row.cells.size() < width_ || StandsApart(rows) ||
                            HasKnownName(next);
      const bool outranked = IsCommentLine(next) || (!SpansTable(next) && !is_data(next)) ||
                             (detector.Examine(next).words > 0 && !is_data(next));
      if (!doubtful || !outranked || HasKnownName(row)) break;
    }
    return rows;
  }

  // Whether the first of the rows below a header has units or questions where the others have
  // numbers. One word throughout is more likely to mean that there is no value.
  bool DescribesColumns(Rows rows) const {
    if (rows.size() < 3 || rows[0].cells.size() != width_ || IsCommentLine(rows[0])) return false;
    const HeaderDetector detector(rows.subspan(1), width_, is_missing_);
    absl::flat_hash_set<std::string_view> words;
    for (size_t column = 0; column < width_; ++column) {
      const std::string& cell = rows[0].cells[column];
      if (!detector.numeric()[column] || is_missing_(cell)) continue;
      // It may be a number with a flag or a slip in it.
      if (IsNumber(cell) || absl::ascii_isdigit(cell[0])) return false;
      words.insert(cell);
    }
    return words.size() >= 2;
  }

  bool HasKnownName(const Row& row) const {
    return !known_.empty() && std::ranges::any_of(row.cells, [this](const std::string& cell) {
      return known_.contains(Folded(cell));
    });
  }

  Verdict Judge(Rows rows) const {
    const Row& row = rows[0];
    if (HasKnownName(row) || IsCommentLine(row)) return Verdict::kHeader;
    const bool all_words = std::ranges::none_of(row.cells, IsNumber);
    if (rows.size() == 1) return all_words ? Verdict::kHeader : Verdict::kData;
    const HeaderDetector detector(rows.subspan(1), width_, is_missing_);
    if (!LacksFirstHeading(row)) return detector.Judge(row);
    if (all_words) return Verdict::kHeader;
    // A short row of numbers is a header if the first column has row names, since this row has
    // none.
    const bool named = !detector.numeric()[0] || (row.quoted[0] && rows[1].quoted[0]);
    return named && (IsNumber(row.cells[0]) || detector.Examine(row).words > 0)
               ? Verdict::kNumberedHeader
               : Verdict::kData;
  }

  absl::StatusOr<bool> DecideOnHeader(Rows rows, Place place, Notes& notes) const {
    if (given_.has_header()) return given_.header();
    const Verdict verdict = Judge(rows);
    if (verdict == Verdict::kUnclear) {
      return Fault(Reason::kInvalidData, "%s could be a header or data: %s", place.Text(),
                   QuotedList(rows[0].cells))
          .In(place)
          .Of("header")
          .Remedy("say which with %s or %s, or pass over lines with %s", Option("header", "true"),
                  Option("header", "false"), Option("skip_lines"));
    }
    place.file.clear();
    if (verdict == Verdict::kNumberedHeader) {
      notes.Tell("took the numbers of %s for headings; if they are data, use %s", place.Text(),
                 Option("header", "false"));
    } else if (verdict == Verdict::kOddData) {
      notes.Warn("%s was read as data, but is unlike the other rows; if it is a header, use %s",
                 place.Text(), Option("header", "true"));
    }
    return verdict > Verdict::kUnclear;
  }

  absl::Status TakeHeadings(const Row& row, Layout& layout) const {
    std::vector<std::string>& headings = layout.headings = row.cells;
    if (IsCommentLine(row)) headings[0].erase(0, 2);
    if (headings.size() + 1 == width_) headings.insert(headings.begin(), "");
    if (headings.size() < width_ || FilledWidth(headings) > width_) {
      return Error(Reason::kInvalidData, "the header has %s, but the rows have %d",
                   Counted(std::ssize(headings), "cell"), width_);
    }
    headings.resize(width_);
    layout.first_heading = headings[0] == "Unnamed: 0" ? "" : headings[0];
    return absl::OkStatus();
  }

  void FindRowNames(bool header_is_short, Layout& layout) const {
    if (given_.has_row_names()) return;
    const bool unnamed = layout.dialect.header() && width_ > 1 && layout.first_heading.empty();
    const bool keyed =
        list_ && width_ >= 2 && (!layout.numeric[0] || NamesAnIdentifier(layout.first_heading));
    layout.dialect.set_row_names(unnamed || keyed);
    if (unnamed) NoteNumbersAsNames(header_is_short, layout);
  }

  Sample sample_;
  const v1::Dialect& given_;
  const bool list_;
  const bool predicting_;
  const MissingWords is_missing_;
  absl::flat_hash_set<std::string> known_;
  // The table's width. It leaves out last columns that are empty in every row, which appear when
  // each cell is followed by a delimiter.
  size_t width_ = 0;
};

}  // namespace

absl::StatusOr<Layout> FindLayout(Input& input, const v1::Dialect& given,
                                  const LayoutHints& hints) {
  SCNPG_ASSIGN_OR_RETURN(
      Sample sample,
      TakeSample(input, given, hints.decimal_commas || given.decimal() == v1::DECIMAL_COMMA));
  return LayoutFinder(std::move(sample), given, hints).Find(input);
}

}  // namespace scnpg::server
