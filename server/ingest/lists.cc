#include "server/ingest/lists.h"

#include <algorithm>
#include <span>
#include <utility>
#include <variant>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/formats.h"
#include "server/ingest/idx.h"
#include "server/ingest/matrices.h"
#include "server/ingest/npy.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/values.h"

namespace scnpg::server {
namespace {

// Turns the rows of a matrix into its columns.
template <typename Number>
std::vector<double> Transposed(const std::vector<Number>& values, int64_t rows, int64_t columns) {
  std::vector<double> turned(values.size());
  for (int64_t row = 0; row < rows; ++row) {
    for (int64_t column = 0; column < columns; ++column)
      turned[column * rows + row] = values[row * columns + column];
  }
  return turned;
}

absl::StatusOr<List> ReadTableAsList(v1::Format format, const Package& package,
                                     const Reading& reading) {
  absl::StatusOr<Dataset> table = ReadAs(format, package, reading);
  // The options that a remedy would name are for the data, and do not reach its lists.
  if (!table.ok()) return WithoutRemedy(table.status());
  List list = ResponseOf(package.file().name, *table);
  list.names = std::move(table->row_names);
  if (table->coding->has_header()) return list;
  list.heading.clear();
  list.columns = NumberedResponses(list.width());
  return list;
}

absl::StatusOr<DenseNumbers> ReadMatrix(v1::Format format, const Package& package,
                                        Reading reading) {
  const File& file = package.file();
  if (format == v1::FORMAT_NPY) return ReadWith(file, reading.options, ReadNpyValues);
  reading.file.set_no_target(true);
  SCNPG_ASSIGN_OR_RETURN(Dataset matrix, ReadAs(format, package, reading));
  if (matrix.response.empty())
    return At(file.name, NumbersOf(matrix.features, reading.options.limits));
  // The matrix has missing values, so it was read as a table whose columns are all responses.
  return DenseNumbers{matrix.features.rows(), matrix.response_count(), Order::kByColumns,
                      std::move(matrix.response)};
}

// A list whose length is wrong may show that the data is the wrong way round.
absl::Status WithAdviceOnShape(Fault fault, const List& labels, const Reading& reading,
                               const Dataset& dataset) {
  const int64_t rows = dataset.features.rows() + std::ssize(dataset.dropped_rows);
  const int64_t count = labels.length();
  // A first column of names may have been read as a feature.
  const auto columns =
      std::ranges::count(dataset.columns, v1::Column::KIND_NUMBER, &v1::Column::kind);
  if (count != rows && dataset.format != "libsvm" &&
      (count == columns || count == dataset.features.columns())) {
    return fault.Remedy("that is the number of its columns, so %s %s",
                        reading.file.transpose() ? "leave out" : "if its features are in rows, use",
                        Option("transpose"));
  }
  if (count != 2 * rows || labels.width() > 1 || !labels.heading.empty()) return fault;
  return fault.Remedy("if it has two columns or decimal commas, give it a header");
}

// Notes that a list has several responses, and warns if the first column only numbers the rows.
void NoteResponses(const List& labels, Notes& notes) {
  if (labels.width() == 1) return;
  bool counts = labels.length() > 2 && (labels.values[0] == 0 || labels.values[0] == 1);
  for (int64_t row = 1; counts && row < labels.length(); ++row)
    counts = labels.values[row] == labels.values[row - 1] + 1;
  if (counts) {
    notes.Warn("the first column of %s only counts its rows, but is fitted as a response",
               labels.file);
  }
  notes.Tell("took the %d columns of %s for as many responses", labels.width(), labels.file);
}

// Takes the rows at `gaps` out of `labels` and of the dataset.
absl::Status DropUnlabelled(std::span<const int64_t> gaps, List& labels, Dataset& dataset) {
  std::vector<int64_t> dropped;
  auto earlier = dataset.dropped_rows.begin();
  for (const int64_t row : gaps) {
    const auto file_row = [&] { return row + (earlier - dataset.dropped_rows.begin()); };
    while (earlier != dataset.dropped_rows.end() && *earlier <= file_row()) ++earlier;
    dropped.push_back(file_row());
  }
  dataset.notes.Tell("left out %d of %s, for a missing response", gaps.size(),
                     Counted(labels.length(), "row"));
  EraseRows(gaps, labels.values, labels.width());
  EraseRows(gaps, dataset.side_values, std::ssize(dataset.side_names));
  dataset.dropped_rows.insert(dataset.dropped_rows.end(), dropped.begin(), dropped.end());
  std::ranges::sort(dataset.dropped_rows);
  SCNPG_ASSIGN_OR_RETURN(dataset.features, WithoutRows(dataset.features, gaps));
  return absl::OkStatus();
}

}  // namespace

void List::UnwrapUnlessItHas(int64_t length) {
  if (!may_wrap || this->length() == length) return;
  values = Transposed(values, width(), this->length());
  columns.clear();
  may_wrap = false;
}

absl::StatusOr<List> ListOf(std::string file, DenseNumbers numbers, const Limits& limits) {
  const bool one_row = numbers.rows == 1;
  if (numbers.columns > kMostOutputs) {
    if (!one_row) {
      return Error(Reason::kInvalidData, "%s is a matrix of %d by %d, but may have only %d columns",
                   file, numbers.rows, numbers.columns, kMostOutputs);
    }
    std::swap(numbers.rows, numbers.columns);
  }
  SCNPG_RETURN_IF_ERROR(
      At(file, CheckDenseShape(numbers.rows, numbers.columns, 2 * sizeof(double), limits)));
  const auto by_columns = [&](const auto& values) {
    return numbers.order == Order::kByRows ? Transposed(values, numbers.rows, numbers.columns)
                                           : std::vector<double>(values.begin(), values.end());
  };
  return List{.file = std::move(file),
              .values = std::visit(by_columns, numbers.values),
              .columns = NumberedResponses(numbers.columns),
              .may_wrap = one_row};
}

List ResponseOf(std::string file, const Dataset& dataset) {
  return {.file = std::move(file),
          .values = dataset.response,
          .words = dataset.label_names,
          .heading = dataset.response_name,
          .columns = dataset.response_names,
          .may_wrap = dataset.response_may_wrap};
}

void SetResponse(List list, Dataset& dataset) {
  dataset.response_may_wrap = list.may_wrap && list.width() > 1 && dataset.features.columns() == 0;
  dataset.response = std::move(list.values);
  dataset.label_names = std::move(list.words);
  dataset.response_name = list.heading.empty() ? list.file : list.heading;
  dataset.response_names = std::move(list.columns);
}

absl::StatusOr<List> ReadList(const File& file, const v1::Dialect& dialect,
                              const ReadOptions& options) {
  SCNPG_ASSIGN_OR_RETURN(const Package package, Package::Open(file, options));
  SCNPG_ASSIGN_OR_RETURN(const v1::Format format, FindFormat(package));
  Reading reading{{}, options, Role::kList};
  *reading.file.mutable_dialect()->mutable_missing_words() = dialect.missing_words();
  const MissingWords is_missing(reading.file.dialect());

  const bool text = format == v1::FORMAT_TABLE || format == v1::FORMAT_LIBSVM;
  if (text ? !LooksLikeNumbers(package.head(), is_missing) : format == v1::FORMAT_XLSX) {
    return ReadTableAsList(text ? v1::FORMAT_TABLE : format, package, reading);
  }
  if (format == v1::FORMAT_IDX) {
    SCNPG_ASSIGN_OR_RETURN(auto values, ReadWith(package.file(), options, ReadIdxValues));
    return List{file.name, std::move(values)};
  }
  const auto read_text = [&](Input& input) { return ReadNumbers(input, is_missing); };
  SCNPG_ASSIGN_OR_RETURN(DenseNumbers numbers, text ? ReadWith(package.file(), options, read_text)
                                                    : ReadMatrix(format, package, reading));
  SCNPG_ASSIGN_OR_RETURN(List list, ListOf(file.name, std::move(numbers), options.limits));
  list.may_wrap |= text;
  return list;
}

absl::StatusOr<List> LabelsFor(const NamedRows& data, int64_t rows, List labels, Notes& notes) {
  labels.UnwrapUnlessItHas(rows);
  SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> places,
                         PairRows(data, {labels.names, labels.file}, notes));
  labels.values = Rearranged(std::move(labels.values), places, labels.width());
  if (!places.empty() || labels.length() == rows) return labels;
  return Error(Reason::kInvalidData, "%s holds %d %s, but %s has %d rows", labels.file,
               labels.length(), labels.width() > 1 ? "rows" : "values", data.file, rows);
}

absl::Status AttachLabels(const List& labels, const std::string& file, const Reading& reading,
                          Dataset& dataset) {
  const char* const option = reading.role == Role::kTest ? "test_labels" : "labels";
  const int64_t rows = dataset.features.rows() + std::ssize(dataset.dropped_rows);
  absl::StatusOr<List> paired = LabelsFor({dataset.row_names, file}, rows, labels, dataset.notes);
  if (!paired.ok()) {
    List unpaired = labels;
    unpaired.UnwrapUnlessItHas(rows);
    return WithAdviceOnShape(Fault(paired.status()).Of(option), unpaired, reading, dataset);
  }
  List& response = *paired;
  NoteResponses(response, dataset.notes);
  const std::vector<int64_t> gaps_in_file = labels.names.empty()
                                                ? RowsWithGaps(response.values, response.width())
                                                : RowsWithGaps(labels.values, labels.width());
  EraseRows(dataset.dropped_rows, response.values, response.width());
  if (const auto gaps = RowsWithGaps(response.values, response.width()); !gaps.empty()) {
    if (std::ssize(gaps) == response.length()) {
      return Fault(Reason::kInvalidData, "no row has a label%s",
                   response.width() > 1 ? " in every column" : "")
          .At({labels.file})
          .Of(option);
    }
    if (!reading.handles_missing()) {
      return Fault(Reason::kInvalidData, "the label is missing")
          .At({.file = labels.file, .row = gaps_in_file[0] + 1})
          .Of(option)
          .Remedy("use %s to leave out such rows", Option("missing", "drop"));
    }
    SCNPG_RETURN_IF_ERROR(At(labels.file, DropUnlabelled(gaps, response, dataset)));
  }
  SCNPG_RETURN_IF_ERROR(
      At(labels.file, CheckValues(response.values, Infinities::kRefused, response.width())));
  SetResponse(std::move(response), dataset);
  return absl::OkStatus();
}

}  // namespace scnpg::server
