#include "server/ingest/table/trained_layout.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "server/base/errors.h"
#include "server/base/wording.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/columns.h"

namespace scnpg::server {
namespace {

// Whether the header has the names of the training data's columns.
bool HasTrainedNames(const Layout& layout, const v1::Coding& coding) {
  const absl::flat_hash_set<std::string_view> names(layout.names.begin(), layout.names.end());
  std::vector<std::string_view> found;
  for (const v1::Column& column : coding.columns()) {
    if (!names.contains(column.name())) return false;
    found.push_back(column.name());
  }
  if (names.contains(coding.response().name())) found.push_back(coding.response().name());
  // One number may be in a row of data by chance.
  return found.size() >= 2 || (found.size() == 1 && (!IsNumber(found[0]) || names.size() == 1));
}

// Whether the first row looks like a row of data of the training table.
bool BeginsWithTrainedRow(const Layout& layout, const v1::Coding& coding) {
  const std::vector<std::string>& cells = layout.first_rows[0].cells;
  if (std::ssize(layout.names) != coding.column_count() || cells.size() < layout.names.size()) {
    return false;
  }
  const MissingWords is_missing(layout.dialect);
  const auto fits = [&](const v1::Column& column) {
    if (column.position() < 1 || column.position() > std::ssize(cells)) return false;
    const std::string& cell = cells[column.position() - 1];
    if (is_missing(cell)) return true;
    return column.level_count() == 0
               ? IsNumber(cell)
               : std::ranges::find(column.levels(), cell) != column.levels().end();
  };
  return std::ranges::all_of(coding.columns(), fits) &&
         (coding.has_response() ? fits(coding.response()) : !coding.columns().empty());
}

// Whether the first cells are distinct words or whole numbers, and no levels of a category.
bool BeginsWithNames(const Layout& layout, const v1::Coding& coding) {
  absl::flat_hash_set<std::string_view> seen;
  for (const v1::Column& column : coding.columns()) {
    if (column.position() == 2) seen.insert(column.levels().begin(), column.levels().end());
  }
  return std::ranges::all_of(layout.first_rows, [&](const Sample::Row& row) {
    const std::string& cell = row.cells[0];
    return !IsNumberWithMark(cell) && seen.insert(cell).second;
  });
}

// Decides whether the table has the row names that the training data had. When columns are matched
// by position, no heading shows that.
void FindTrainedRowNames(const v1::Coding& coding, Layout& layout) {
  if (layout.dialect.row_names() || (layout.dialect.header() && coding.has_header())) return;
  const int64_t lacking = coding.column_count() - std::ssize(layout.names);
  const int64_t responses = std::ssize(ResponsesOf(coding));
  const bool open = lacking == 1 && responses == 1;
  const bool named = open ? BeginsWithNames(layout, coding) : lacking == 0 || lacking == responses;
  layout.dialect.set_row_names(named);
  if (!open) return;
  layout.notes.Tell(
      "it has one column less than the training data, and was taken to lack %s; %s "
      "changes that",
      named ? "the response" : "the row names", Option("row_names", named ? "false" : "true"));
}

absl::StatusOr<Layout> FindTrainedLayout(const File& file, const std::string& encoding,
                                         const v1::Dialect& given, const Reading& reading) {
  // Whether the table is still to be transposed.
  const bool transposed = reading.file.transpose() && file.lines != File::Lines::kColumns;
  std::vector<std::string> names = ExpectedNames(reading.file);
  names.insert(names.end(), reading.id_columns.begin(), reading.id_columns.end());
  if (transposed) names.clear();
  const v1::Dialect& trained = reading.remembered.dialect();
  const v1::Coding& coding = reading.file.coding();
  const LayoutHints hints = {
      .known_names = names,
      .list = reading.role == Role::kList,
      .decimal_commas = trained.decimal() == v1::DECIMAL_COMMA &&
                        coding.column_count() - coding.other_positions_size() == 1,
      .predicting = reading.role == Role::kPrediction};
  const auto find = [&](const v1::Dialect& dialect) {
    Input input(file, reading.options, encoding);
    return FindLayout(input, dialect, hints);
  };
  absl::StatusOr<Layout> found = find(given);
  if (!reading.file.has_coding() || file.lines == File::Lines::kColumns) return found;
  v1::Dialect as_trained = given;
  if (transposed) {
    // The features' names do not show yet, so training only settles what the content cannot.
    if (found.ok() || !trained.has_header() || given.has_header()) return found;
    as_trained.set_header(trained.header());
    return find(as_trained);
  }

  const auto fits = [&](const absl::StatusOr<Layout>& layout) {
    if (!layout.ok() || layout->dialect.header() != coding.has_header()) return false;
    return coding.has_header() ? HasTrainedNames(*layout, coding)
                               : BeginsWithTrainedRow(*layout, coding);
  };
  if (fits(found)) return found;
  if (!given.has_header()) as_trained.set_header(coding.has_header());
  if (given.delimiter() == v1::DELIMITER_UNSPECIFIED) as_trained.set_delimiter(trained.delimiter());
  if (!given.has_skip_lines() && trained.has_skip_lines() && coding.has_header()) {
    as_trained.set_skip_lines(trained.skip_lines());
  }
  absl::StatusOr<Layout> remembered = find(as_trained);
  // Numbers that head the columns, as pandas's 0, 1, 2 do, would pass for a row of any table. So
  // they count as one only if the user had to say so in training.
  const bool clear_header = found.ok() && found->dialect.header() && !trained.has_header();
  return fits(remembered) && (coding.has_header() || !clear_header) ? remembered : found;
}

}  // namespace

absl::StatusOr<Layout> FindLayoutFor(const File& file, const std::string& encoding,
                                     const v1::Dialect& given, const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(Layout layout, FindTrainedLayout(file, encoding, given, reading));
  if (reading.file.has_coding() && reading.remembered.dialect().row_names() &&
      !given.has_row_names() && !reading.file.transpose()) {
    FindTrainedRowNames(reading.file.coding(), layout);
  }
  return layout;
}

v1::Decimal TrainedDecimal(const Layout& layout, const Reading& reading) {
  const v1::Dialect& trained = reading.remembered.dialect();
  // The training file's mark applies only if both files are delimited by commas or neither is,
  // since the delimiter itself suggests a mark.
  const bool alike = (layout.dialect.delimiter() == v1::DELIMITER_COMMA) ==
                     (trained.delimiter() == v1::DELIMITER_COMMA);
  return alike || layout.names.size() == 1 ? trained.decimal() : v1::DECIMAL_UNSPECIFIED;
}

}  // namespace scnpg::server
