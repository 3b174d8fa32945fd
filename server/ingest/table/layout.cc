#include "server/ingest/table/layout.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/sample.h"

namespace scnpg::server {
namespace {

using Row = Sample::Row;
using Rows = std::span<const Row>;

bool IsFilled(const std::string& cell) { return !cell.empty(); }

// Without the empty cells at its end.
size_t FilledWidth(const Row& row) {
  size_t width = row.cells.size();
  while (width > 0 && !IsFilled(row.cells[width - 1])) --width;
  return width;
}

// What the rows below a possible header say of its columns.
class Body {
 public:
  Body(Rows rows, size_t width, const MissingWords& is_missing)
      : rows_(rows), is_missing_(is_missing), numeric_(width) {
    for (size_t column = 0; column < width; ++column) {
      int balance = 0;
      for (const Row& row : rows.last(std::min<size_t>(rows.size(), 30))) {
        if (row.cells.size() < width || is_missing(row.cells[column])) continue;
        balance += IsNumber(row.cells[column]) ? 1 : -1;
      }
      numeric_[column] = balance > 0;
    }
  }

  // What a row has in the columns of numbers.
  struct Contents {
    std::vector<double> numbers;
    size_t words = 0;
  };
  Contents Examine(const Row& row) const {
    Contents contents;
    for (size_t column = 0; column < std::min(row.cells.size(), numeric_.size()); ++column) {
      const std::string& cell = row.cells[column];
      if (!numeric_[column] || is_missing_(cell)) continue;
      if (IsNumber(cell)) {
        contents.numbers.push_back(ParseCell(cell, v1::DECIMAL_POINT).value_or(NAN));
      } else {
        ++contents.words;
      }
    }
    return contents;
  }

  // Of the row's cells in the columns of text: how many come again below, and how many do not,
  // although the values there repeat.
  std::pair<size_t, size_t> Recurrences(const Row& row) const {
    size_t recurring = 0;
    size_t outlying = 0;
    for (size_t column = 0; column < std::min(row.cells.size(), numeric_.size()); ++column) {
      if (numeric_[column] || row.cells[column].empty()) continue;
      absl::flat_hash_set<std::string_view> values;
      for (const Row& other : rows_) {
        if (column < other.cells.size()) values.insert(other.cells[column]);
      }
      const bool recurs = values.contains(row.cells[column]);
      recurring += static_cast<size_t>(recurs);
      outlying += static_cast<size_t>(!recurs && 4 * values.size() <= rows_.size());
    }
    return {recurring, outlying};
  }

  bool has_numbers() const { return std::ranges::count(numeric_, true) > 0; }
  bool has_fractions() const {
    return std::ranges::any_of(rows_, [this](const Row& row) {
      return std::ranges::any_of(Examine(row).numbers, [](double x) { return x != std::floor(x); });
    });
  }

 private:
  Rows rows_;
  const MissingWords& is_missing_;
  std::vector<bool> numeric_;
};

// As years, wavelengths and pandas's 0, 1, 2 do.
bool RisesEvenly(const std::vector<double>& numbers) {
  if (numbers.size() < 3 || !(numbers[1] > numbers[0])) return false;
  const double step = numbers[1] - numbers[0];
  const auto uneven = [step](double a, double b) { return !(std::abs(b - a - step) < step / 10); };
  return std::ranges::adjacent_find(numbers, uneven) == numbers.end();
}

class Finder {
 public:
  Finder(Sample sample, const v1::Dialect& given, std::span<const std::string> known_names)
      : sample_(std::move(sample)), given_(given), is_missing_(given) {
    for (const std::string& name : known_names) {
      // A number may as well be a position.
      if (!IsNumber(name)) known_.insert(Folded(name));
    }
    for (Row& row : sample_.rows) Uncomment(row);
    for (const Row& row : sample_.rows) {
      if (row.cells.size() == sample_.usual_width) width_ = std::max(width_, FilledWidth(row));
    }
    width_ = std::max<size_t>(width_, 1);
  }

  absl::StatusOr<Layout> Find(const std::string& file) const {
    const Rows rows = given_.has_skip_lines() ? Rows(sample_.rows) : WithoutTitles();
    const std::optional<bool> header = given_.has_header() ? given_.header() : IsHeader(rows);
    if (!header) {
      return Error(Reason::kInvalidData,
                   "%s line %d could be a header or data: %s. Say which with --header or "
                   "--no-header, or pass over lines with --skip-lines",
                   file, rows[0].line, QuotedList(rows[0].cells));
    }
    if (*header && rows.size() == 1) {
      return Error(Reason::kInvalidData, "%s has a header but no rows: %s", file,
                   QuotedList(rows[0].cells));
    }
    Layout layout;
    layout.dialect = given_;
    layout.dialect.set_delimiter(sample_.delimiter);
    layout.dialect.set_header(*header);
    layout.dialect.set_skip_lines(rows[0].line - 1);
    layout.lines_above_data = rows[*header ? 1 : 0].line - 1;
    if (rows[0].line != sample_.rows[0].line) {
      layout.remarks.push_back(absl::StrFormat("passed over %s above the table (--skip-lines)",
                                               Counted(rows[0].line - 1, "line")));
    }
    SCNPG_RETURN_IF_ERROR(At(absl::StrFormat("%s line %d", file, rows[0].line),
                             Name(*header ? rows[0].cells : std::vector<std::string>(), layout)));
    return layout;
  }

 private:
  // NumPy writes a header as a comment.
  void Uncomment(Row& row) const {
    std::string& first = row.cells[0];
    if (first == "#" && sample_.delimiter == v1::DELIMITER_SPACE && row.cells.size() > 1) {
      row.cells[1].insert(0, "# ");
      row.cells.erase(row.cells.begin());
    }
  }

  static bool IsCommentLine(const Row& row) { return row.cells[0].starts_with("# "); }

  // R leaves out the heading of the row names.
  bool LacksFirstHeading(const Row& row) const {
    return row.cells.size() + 1 == width_ && width_ >= 3;
  }

  bool SpansTable(const Row& row) const {
    const auto filled = static_cast<size_t>(std::ranges::count_if(row.cells, IsFilled));
    const bool wide = row.cells.size() >= width_ || LacksFirstHeading(row);
    // A spreadsheet pads a title with empty cells.
    return wide && FilledWidth(row) <= width_ &&
           (2 * filled > width_ || (filled > 0 && FilledWidth(row) == width_));
  }

  Rows WithoutTitles() const {
    Rows rows = sample_.rows;
    const Body body(rows.subspan(rows.size() / 2), width_, is_missing_);
    const auto is_data = [&](const Row& row) {
      const Body::Contents contents = body.Examine(row);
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
      const bool doubtful = IsCommentLine(row) || row.cells.size() < width_ ||
                            next.line > row.line + 1 || HasKnownName(next);
      const bool outranked = IsCommentLine(next) || !SpansTable(next) ||
                             (body.Examine(next).words > 0 && !is_data(next));
      if (!doubtful || !outranked || HasKnownName(row)) break;
    }
    return rows;
  }

  bool HasKnownName(const Row& row) const {
    return !known_.empty() && std::ranges::any_of(row.cells, [this](const std::string& cell) {
      return known_.contains(Folded(cell));
    });
  }

  // Nothing if the first row could be either.
  std::optional<bool> IsHeader(Rows rows) const {
    const Row& row = rows[0];
    if (HasKnownName(row) || IsCommentLine(row)) return true;
    if (rows.size() == 1) return std::ranges::none_of(row.cells, IsNumber);
    if (LacksFirstHeading(row)) return std::ranges::none_of(row.cells, IsNumber);

    const Body body(rows.subspan(1), width_, is_missing_);
    const auto [recurring, outlying] = body.Recurrences(row);
    const auto [numbers, words] = body.Examine(row);
    if (words > numbers.size()) return true;
    if (numbers.empty()) {
      const bool all_words = std::ranges::none_of(row.cells, IsNumber);
      if (recurring == 0) return all_words && (!body.has_numbers() || outlying > 0);
      return 2 * recurring >= width_ || body.has_numbers() ? std::optional(false) : std::nullopt;
    }
    if (words > 0) return RisesEvenly(numbers) ? std::optional(true) : std::nullopt;
    return IsHeaderOfNumbers(row, numbers, outlying > 0, body);
  }

  // For a row that has only numbers where the data does.
  static std::optional<bool> IsHeaderOfNumbers(const Row& row, const std::vector<double>& numbers,
                                               bool other_heading, const Body& body) {
    const bool counts = numbers.size() >= 2 && numbers[0] == 0 && numbers[1] == 1;
    if (counts && row.cells[0].empty()) return true;
    if (!RisesEvenly(numbers)) return false;
    if (other_heading || (counts && numbers.size() > 5)) return true;
    return (counts || numbers.size() > 5) && body.has_fractions() ? std::nullopt
                                                                  : std::optional(false);
  }

  absl::Status Name(std::vector<std::string> headings, Layout& layout) const {
    if (!headings.empty()) {
      if (headings[0].starts_with("# ")) headings[0].erase(0, 2);
      if (headings.size() + 1 == width_) headings.insert(headings.begin(), "");
      if (headings.size() < width_ || FilledWidth({headings, 0}) > width_) {
        return Error(Reason::kInvalidData, "the header has %s, but the rows have %d",
                     Counted(std::ssize(headings), "cell"), width_);
      }
    }
    const bool unnamed =
        !headings.empty() && width_ > 1 && (headings[0].empty() || headings[0] == "Unnamed: 0");
    if (!given_.has_row_names()) layout.dialect.set_row_names(unnamed);

    headings.resize(width_);
    const absl::flat_hash_set<std::string> written(headings.begin(), headings.end());
    absl::flat_hash_set<std::string> taken;
    for (const std::string& heading : headings) {
      const std::string position = std::to_string(layout.names.size() + 1);
      std::string name = heading.empty() ? "x" + position : heading;
      while (taken.contains(name) || (name != heading && written.contains(name))) {
        name.append(".").append(position);
      }
      if (name != heading && !heading.empty()) {
        layout.remarks.push_back(
            absl::StrFormat("the heading %s is repeated, so column %s is called %s",
                            Quoted(heading), position, Quoted(name)));
      }
      taken.insert(name);
      layout.names.push_back(std::move(name));
    }
    return absl::OkStatus();
  }

  Sample sample_;
  const v1::Dialect& given_;
  const MissingWords is_missing_;
  absl::flat_hash_set<std::string> known_;
  // Without columns at the end that are empty in every row, as a delimiter after each cell leaves.
  size_t width_ = 0;
};

}  // namespace

absl::StatusOr<Layout> FindLayout(Input& input, const v1::Dialect& given,
                                  std::span<const std::string> known_names) {
  SCNPG_ASSIGN_OR_RETURN(Sample sample, TakeSample(input, given));
  return Finder(std::move(sample), given, known_names).Find(input.name());
}

bool IsComment(std::span<const std::string_view> cells, size_t width, v1::Delimiter delimiter) {
  if (cells[0] == "#" && delimiter == v1::DELIMITER_SPACE) return true;
  return cells[0].starts_with('#') && (cells.size() != width || cells[0].starts_with("# "));
}

}  // namespace scnpg::server
