#include "server/ingest/lists.h"

#include <algorithm>
#include <cmath>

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

bool IsMissing(double value) { return std::isnan(value); }

absl::StatusOr<List> ReadColumnOfTable(v1::Format format, const Package& package,
                                       const Reading& reading) {
  absl::StatusOr<Dataset> table = ReadAs(format, package, reading);
  // The options that a remedy would name are for the data, and do not reach its lists.
  if (!table.ok()) return WithoutRemedy(table.status());
  List list{package.file().name, std::move(table->response), std::move(table->label_names),
            std::move(table->row_names)};
  if (table->coding->has_header()) list.heading = table->response_name;
  if (table->features.columns() == 0) return list;
  return Fault(Reason::kInvalidData,
               "%s has %d columns, but must have one, or names and then values", list.file,
               table->columns.size())
      .In({list.file})
      .Remedy("take its other columns out");
}

// Takes the gaps out of `response`, and their rows out of the dataset.
absl::Status DropUnlabelled(std::vector<double>& response, Dataset& dataset) {
  std::vector<int64_t> gaps;
  std::vector<int64_t> dropped;
  auto earlier = dataset.dropped_rows.begin();
  for (int64_t row = 0, file_row = 0; row < std::ssize(response); ++row, ++file_row) {
    for (; earlier != dataset.dropped_rows.end() && *earlier == file_row; ++earlier) ++file_row;
    if (!IsMissing(response[row])) continue;
    gaps.push_back(row);
    dropped.push_back(file_row);
  }
  dataset.notes.Tell("left out %d of %s, for a missing response", gaps.size(),
                     Counted(std::ssize(response), "row"));
  EraseRows(gaps, response);
  dataset.dropped_rows.insert(dataset.dropped_rows.end(), dropped.begin(), dropped.end());
  std::ranges::sort(dataset.dropped_rows);
  SCNPG_ASSIGN_OR_RETURN(dataset.features, WithoutRows(dataset.features, gaps));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<List> ReadList(const File& file, const v1::Dialect& dialect,
                              const ReadOptions& options) {
  SCNPG_ASSIGN_OR_RETURN(const Package package, Package::Open(file, options));
  SCNPG_ASSIGN_OR_RETURN(const v1::Format format, FindFormat(package));
  Reading reading{{}, options, Role::kList};
  *reading.file.mutable_dialect()->mutable_missing_words() = dialect.missing_words();
  const MissingWords is_missing(reading.file.dialect());

  const bool text = format == v1::FORMAT_TABLE || format == v1::FORMAT_LIBSVM;
  if (text ? !LooksLikeNumbers(package.head(), is_missing) : format == v1::FORMAT_XLSX) {
    return ReadColumnOfTable(text ? v1::FORMAT_TABLE : format, package, reading);
  }
  List list{file.name};
  if (text || format == v1::FORMAT_IDX || format == v1::FORMAT_NPY) {
    const auto read = [&](Input& input) {
      if (text) return ReadNumbers(input, is_missing);
      return format == v1::FORMAT_IDX ? ReadIdxValues(input) : ReadNpyValues(input);
    };
    SCNPG_ASSIGN_OR_RETURN(list.values, ReadWith(package.file(), options, read));
    return list;
  }
  reading.file.set_no_target(true);
  SCNPG_ASSIGN_OR_RETURN(const Dataset matrix, ReadAs(format, package, reading));
  SCNPG_ASSIGN_OR_RETURN(list.values, At(file.name, VectorOf(matrix.features)));
  return list;
}

absl::StatusOr<std::vector<double>> LabelsFor(const NamedRows& data, int64_t rows,
                                              const List& labels, Notes& notes) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> places,
                         PairRows(data, {labels.names, labels.file}, notes));
  if (!places.empty() || std::ssize(labels.values) == rows)
    return Rearranged(labels.values, places);
  return Error(Reason::kInvalidData, "%s holds %d values, but %s has %d rows", labels.file,
               labels.values.size(), data.file, rows);
}

absl::Status AttachLabels(const List& labels, const std::string& file, const Reading& reading,
                          Dataset& dataset) {
  const char* const option = reading.role == Role::kTest ? "test_labels" : "labels";
  const int64_t rows = dataset.features.rows() + std::ssize(dataset.dropped_rows);
  absl::StatusOr<std::vector<double>> paired =
      LabelsFor({dataset.row_names, file}, rows, labels, dataset.notes);
  if (!paired.ok()) {
    Fault fault = Fault(paired.status()).Of(option);
    // A first column of names may have been read as a feature.
    const auto columns =
        std::ranges::count(dataset.columns, v1::Column::KIND_NUMBER, &v1::Column::kind);
    const int64_t count = std::ssize(labels.values);
    if (count == rows || dataset.format == "libsvm" ||
        (count != columns && count != dataset.features.columns())) {
      return fault;
    }
    return fault.Remedy("that is the number of its columns, so %s %s",
                        reading.file.transpose() ? "leave out" : "if its features are in rows, use",
                        Option("transpose"));
  }
  std::vector<double>& response = *paired;
  EraseRows(dataset.dropped_rows, response);
  if (const auto gap = std::ranges::find_if(response, IsMissing); gap != response.end()) {
    if (std::ranges::all_of(response, IsMissing)) {
      return Fault(Reason::kInvalidData, "no row has a label").At({labels.file}).Of(option);
    }
    if (!reading.handles_missing()) {
      const int64_t first = std::ranges::find_if(labels.values, IsMissing) - labels.values.begin();
      return Fault(Reason::kInvalidData, "the label is missing")
          .At({.file = labels.file, .row = first + 1})
          .Of(option)
          .Remedy("use %s to leave out such rows", Option("missing", "drop"));
    }
    SCNPG_RETURN_IF_ERROR(At(labels.file, DropUnlabelled(response, dataset)));
  }
  SCNPG_RETURN_IF_ERROR(At(labels.file, CheckValues(response, Infinities::kRefused)));
  dataset.response = std::move(response);
  dataset.label_names = labels.words;
  dataset.response_name = labels.heading.empty() ? labels.file : labels.heading;
  return absl::OkStatus();
}

}  // namespace scnpg::server
