#include "server/ingest/table/table.h"

#include <algorithm>
#include <optional>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/layout.h"
#include "server/ingest/table/row_warnings.h"
#include "server/ingest/table/scan.h"
#include "server/ingest/table/trained_layout.h"
#include "server/ingest/table/transposition.h"

namespace scnpg::server {
namespace {

using Source = DecimalMark::Source;

// A table's cells, and how they were found.
struct Table {
  Scanned scanned;
  v1::Dialect dialect;
};

bool BeginsAsUtf8(Input& input) {
  std::string_view head = input.Peek(Input::kMaxPeek);
  // The last character may be cut in two.
  if (head.size() >= Input::kMaxPeek) {
    while (!head.empty() && static_cast<uint8_t>(head.back()) >= 0x80) head.remove_suffix(1);
  }
  return IsUtf8(head);
}

// Reads a table in passes, until one finds nothing wrong with what it assumed.
class TableReader {
 public:
  // `given` takes the place of the reading's own dialect. Both must outlive the reader.
  TableReader(File file, const Reading& reading, const v1::Dialect& given)
      : file_(std::move(file)), reading_(reading), given_(given) {
    if (given_.decimal() != v1::DECIMAL_UNSPECIFIED) {
      assumptions_.decimal = {given_.decimal(), Source::kGiven};
    }
    if (reading.role == Role::kPrediction) {
      // A row that is all gaps is worth a prediction only if they can be filled.
      assumptions_.rows.empty_rows = reading.file.missing() == v1::MISSING_MEAN
                                         ? DataRows::EmptyRows::kKeep
                                         : DataRows::EmptyRows::kKeepBetweenData;
    }
  }

  absl::StatusOr<Table> Read() && {
    return Repeat(reading_.file.transpose() ? &TableReader::PassTransposed : &TableReader::Pass);
  }

 private:
  using PassMethod = absl::StatusOr<std::optional<Table>> (TableReader::*)(const Layout&);

  absl::StatusOr<Table> Repeat(PassMethod pass) {
    while (true) {
      SCNPG_ASSIGN_OR_RETURN(const std::optional<Layout> layout, DetectLayout());
      if (!layout) continue;
      SCNPG_ASSIGN_OR_RETURN(std::optional<Table> table, (this->*pass)(*layout));
      if (table) return *std::move(table);
    }
  }

  // The encoding to convert from. It is empty for UTF-8, and for an encoding that the file's first
  // bytes show.
  std::string Encoding() const {
    if (assumptions_.utf8 || !given_.encoding().empty()) return given_.encoding();
    const std::string& trained = reading_.remembered.dialect().encoding();
    return trained.empty() || Folded(trained).starts_with("utf") ? "windows-1252" : trained;
  }

  // This method and the next two return nothing if they have revised an assumption, and must then
  // be run again.
  absl::StatusOr<std::optional<Layout>> DetectLayout() {
    Input head(file_, reading_.options, Encoding());
    const bool may_be_legacy = head.encoding().empty();
    if (may_be_legacy && !BeginsAsUtf8(head)) return RetryAsLegacy();
    SCNPG_ASSIGN_OR_RETURN(Layout layout, FindLayoutFor(file_, Encoding(), given_, reading_));
    if (may_be_legacy && !std::ranges::all_of(layout.names, IsUtf8)) return RetryAsLegacy();
    layout.row_count = row_count_;
    if (given_.skip_footer() > 0) {
      SCNPG_ASSIGN_OR_RETURN(const int64_t rows, CountRows(head, layout));
      assumptions_.rows.rows = std::max<int64_t>(rows - given_.skip_footer(), 0);
    }
    if (assumptions_.decimal.source == Source::kNone) {
      const v1::Decimal trained = TrainedDecimal(layout, reading_);
      if (trained != v1::DECIMAL_UNSPECIFIED) assumptions_.decimal = {trained, Source::kTraining};
    }
    return layout;
  }

  absl::StatusOr<std::optional<Table>> Pass(const Layout& layout) {
    const Headings headings{layout.names, layout.dialect.header(), layout.dialect.row_names()};
    SCNPG_ASSIGN_OR_RETURN(std::vector<TableColumn> columns,
                           At(file_.name, PlanColumns(headings, reading_)));
    Input input(file_, reading_.options, Encoding());
    auto outcome = Scan(input, layout, std::move(columns), reading_, assumptions_);
    SCNPG_RETURN_IF_ERROR(input.status());
    SCNPG_RETURN_IF_ERROR(outcome.status());
    if (auto* revised = std::get_if<Assumptions>(&*outcome)) {
      assumptions_ = std::move(*revised);
      return std::nullopt;
    }
    Table table{std::get<Scanned>(*std::move(outcome)), {}};
    Describe(layout, input, table);
    return table;
  }

  absl::StatusOr<std::optional<Table>> PassTransposed(const Layout& layout) {
    Input input(file_, reading_.options, Encoding());
    DataRows::Rules rules = assumptions_.rows;
    rules.empty_rows = DataRows::EmptyRows::kPassOver;
    DataRows rows(input, layout, rules);
    const auto transposed = Transposition::Create(layout, given_, rows, input);
    SCNPG_RETURN_IF_ERROR(input.status());
    SCNPG_RETURN_IF_ERROR(transposed.status());
    if (rows.found_stray_quote()) {
      assumptions_.rows.quotes_end_with_line = true;
      return std::nullopt;
    }
    TableReader reader((*transposed)->file(), reading_, (*transposed)->dialect());
    reader.row_count_ = (*transposed)->row_count();
    SCNPG_ASSIGN_OR_RETURN(Table table, reader.Repeat(&TableReader::Pass));
    // Text that is not UTF-8 was passed on as it is, and has shown only now.
    const std::string encoding = table.dialect.encoding();
    table.scanned.notes.Append((*transposed)->notes());
    Describe(layout, input, table);
    if (input.encoding().empty()) table.dialect.set_encoding(encoding);
    return table;
  }

  std::nullopt_t RetryAsLegacy() {
    assumptions_.utf8 = false;
    return std::nullopt;
  }

  void Describe(const Layout& layout, const Input& input, Table& table) const {
    table.dialect = layout.dialect;
    table.dialect.set_decimal(table.scanned.decimal.mark);
    table.dialect.set_encoding(input.encoding().empty() ? "utf-8" : input.encoding());
    Notes notes = layout.notes;
    notes.Append(table.scanned.notes);
    if (Encoding() != given_.encoding()) {
      notes.Tell("the text is not UTF-8, and was read as %s; %s changes that",
                 Encoding() == "windows-1252" ? "Windows-1252" : Encoding(), Option("encoding"));
    }
    if (assumptions_.rows.quotes_end_with_line) {
      notes.Warn(
          "a quote that its line does not close would have made one cell of several rows, so "
          "such quotes were read as text");
    }
    for (const size_t place : assumptions_.mixed_columns) {
      notes.Warn(
          "the column %s has some numbers but more words, and is read as words; if those "
          "mean that there is no value, name them in %s",
          Quoted(layout.names[place]), Option("missing_words"));
    }
    table.scanned.notes = std::move(notes);
  }

  const File file_;
  const Reading& reading_;
  const v1::Dialect& given_;
  // The number of rows, or 0 if it is not known.
  int64_t row_count_ = 0;
  Assumptions assumptions_;
};

// Lines that the user had skipped in the training file may be in this one too, or may not.
absl::StatusOr<Table> ReadWithOrWithoutMargins(const File& file, const Reading& reading) {
  absl::StatusOr<Table> table = TableReader(file, reading, reading.file.dialect()).Read();
  const v1::Dialect& trained = reading.remembered.dialect();
  const bool has_footer = trained.skip_footer() > 0 && reading.file.dialect().skip_footer() == 0;
  if (table.ok() && has_footer && !EndsWithTotal(table->scanned.grid, reading)) {
    table->scanned.notes.Tell("read it to its end, though training left out %s below its table",
                              Counted(trained.skip_footer(), "row"));
    return table;
  }
  if (!has_footer && (table.ok() || !trained.has_skip_lines())) return table;
  v1::Dialect with_margins = table.ok() ? v1::Dialect() : trained;
  with_margins.set_skip_footer(trained.skip_footer());
  with_margins.MergeFrom(reading.file.dialect());
  absl::StatusOr<Table> trimmed = TableReader(file, reading, with_margins).Read();
  if (!trimmed.ok()) return table;
  trimmed->scanned.notes.Add(
      table.ok() ? v1::Note::KIND_ACTION : v1::Note::KIND_WARNING,
      absl::StrFormat("passed over %s above the table and %d below it, as in training",
                      Counted(with_margins.skip_lines(), "line"), with_margins.skip_footer()));
  return trimmed;
}

}  // namespace

absl::StatusOr<Dataset> ReadTable(const File& file, const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(Table table, ReadWithOrWithoutMargins(file, reading));
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset,
                         Encode(std::move(table.scanned.grid), file.name, reading));
  dataset.format = "table";
  dataset.dialect = table.dialect;
  table.scanned.notes.Append(dataset.notes);
  dataset.notes = std::move(table.scanned.notes);

  v1::Dialect& remembered = *dataset.remembered.mutable_dialect() = table.dialect;
  remembered.clear_missing_words();
  if (reading.file.dialect().skip_lines() == 0) remembered.clear_skip_lines();
  if (!reading.file.dialect().has_header()) remembered.clear_header();
  if (table.scanned.decimal.source == Source::kNone) remembered.clear_decimal();
  return dataset;
}

}  // namespace scnpg::server
