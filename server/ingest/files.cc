#include "server/ingest/files.h"

#include <algorithm>
#include <cstdlib>

#include "server/base/errors.h"
#include "server/ingest/formats.h"
#include "server/ingest/lists.h"
#include "server/ingest/model/model_json.h"
#include "server/ingest/scales.h"

namespace scnpg::server {
namespace {

absl::StatusOr<Dataset> WithoutFeatures(const char* format, int64_t rows) {
  Dataset dataset;
  dataset.format = format;
  SCNPG_ASSIGN_OR_RETURN(dataset.features,
                         Matrix::FromDense(rows, 0, Order::kByRows, std::span<const double>()));
  return dataset;
}

// Fills in the options that `reading` leaves open with those of the training data.
Reading WithRememberedOptions(Reading reading) {
  v1::DataFile& file = reading.file;
  const v1::DataFile& remembered = reading.remembered;
  // New rows cannot be dropped, since each must get a prediction.
  const bool applies = reading.role == Role::kTest || remembered.missing() == v1::MISSING_MEAN;
  if (file.missing() == v1::MISSING_UNSPECIFIED && applies) file.set_missing(remembered.missing());
  if (!remembered.dialect().missing_words().empty() &&
      std::ranges::all_of(file.dialect().missing_words(), &std::string::empty)) {
    *file.mutable_dialect()->mutable_missing_words() = remembered.dialect().missing_words();
  }
  // Test data is given the training file's options, but need not have the same lines to skip above
  // and below its table. The table reader tries the remembered ones if the file calls for them.
  if (reading.role == Role::kTest) {
    v1::Dialect& given = *file.mutable_dialect();
    if (given.skip_footer() == remembered.dialect().skip_footer()) given.clear_skip_footer();
    if (file.coding().has_header() && remembered.dialect().skip_lines() > 0 &&
        given.skip_lines() == remembered.dialect().skip_lines()) {
      given.clear_skip_lines();
    }
  }
  return reading;
}

// Remembers the options that come only from the user, and that no reader infers.
void RememberOptions(const v1::DataFile& given, v1::DataFile& remembered) {
  remembered.set_missing(given.missing());
  remembered.set_transpose(given.transpose());
  for (const std::string& word : given.dialect().missing_words()) {
    if (!word.empty()) remembered.mutable_dialect()->add_missing_words(word);
  }
}

// Returns by how many columns a dataset differs from the training data. Returns nothing if the
// reading failed, or if only one of the two has a header.
std::optional<int64_t> WidthMismatch(const absl::StatusOr<Dataset>& dataset,
                                     const Reading& reading) {
  if (!dataset.ok()) return std::nullopt;
  if (!reading.file.has_coding()) {
    return std::abs(dataset->features.columns() - reading.model->feature_count());
  }
  const v1::Coding& trained = reading.file.coding();
  if (!dataset->coding || dataset->coding->has_header() != trained.has_header()) {
    return std::nullopt;
  }
  return std::abs(dataset->coding->column_count() - trained.column_count());
}

// New rows for a model of transposed data may come either way round.
absl::StatusOr<Dataset> ReadEitherWay(v1::Format format, const Package& package,
                                      const Reading& reading) {
  if (reading.file.transpose() || !reading.remembered.transpose()) {
    return ReadAs(format, package, reading);
  }
  Reading as_trained = reading;
  as_trained.file.set_transpose(true);
  absl::StatusOr<Dataset> transposed = ReadAs(format, package, as_trained);
  const std::optional<int64_t> mismatch = WidthMismatch(transposed, reading);
  if (mismatch != 0) {
    absl::StatusOr<Dataset> upright = ReadAs(format, package, reading);
    const std::optional<int64_t> upright_mismatch = WidthMismatch(upright, reading);
    if (!transposed.ok()) {
      // A fault in the cells shows that the first reading had found the features.
      const bool found = ReasonName(transposed.status()) == "INVALID_DATA";
      return upright.ok() || !found ? std::move(upright) : std::move(transposed);
    }
    // Features that are named by numbers may be found among the names of the rows too.
    if (upright_mismatch && *upright_mismatch < mismatch.value_or(INT64_MAX)) return upright;
    if (!mismatch && upright.ok()) {
      transposed->notes.Warn(
          "it has no names and fits the model either way round, and was read with "
          "its features in rows, as the training data was");
      return transposed;
    }
  }
  transposed->notes.Tell("read it with its features in rows, as the training data was");
  return transposed;
}

absl::Status NoFeatures(const std::string& name, v1::Format format, bool default_response) {
  return Fault(Reason::kInvalidData, "%s has no features beside its response", name)
      .Remedy("%s%s",
              format == v1::FORMAT_XLSX
                  ? "if they are on another sheet, give " + Option("sheet")
                  : "if its columns were not found, give " + Option("delimiter"),
              default_response ? ", and if it has no response, use " + Option("no_target") : "");
}

absl::Status RefuseStrayOptions(v1::Format format, const std::string& name,
                                const Reading& reading) {
  if (!reading.id_columns.empty() && format != v1::FORMAT_TABLE && format != v1::FORMAT_XLSX) {
    return Fault(Reason::kInvalidRequest, "%s is no table, and so has no columns for %s to copy",
                 name, Option("id_columns"))
        .Of("id_columns");
  }
  // A test file is read with the training file's options, and may be in another format.
  if (reading.file.sheet().empty() || format == v1::FORMAT_XLSX || reading.role == Role::kTest) {
    return absl::OkStatus();
  }
  return Fault(Reason::kInvalidRequest, "%s is no Excel workbook, and so has no sheets", name)
      .Of("sheet")
      .Remedy("leave out %s", Option("sheet"));
}

absl::Status RefuseConflictingResponses(const Reading& reading, bool has_labels) {
  const v1::DataFile& file = reading.file;
  const char* conflicting = reading.names_response() && has_labels ? "labels" : nullptr;
  if (!file.targets().empty() && file.has_target()) conflicting = "target";
  if (!file.targets().empty() && file.no_target()) conflicting = "no_target";
  if (conflicting == nullptr) return absl::OkStatus();
  return Fault(Reason::kInvalidRequest, "the response is either %s or %s, not both",
               Option(reading.target_option()), Option(conflicting))
      .Of(reading.target_option());
}

}  // namespace

absl::StatusOr<Dataset> ReadDataFile(const File& features, const std::optional<File>& response,
                                     const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(const Package package, Package::Open(features, reading.options));
  v1::Format format = reading.file.format();
  if (format == v1::FORMAT_UNSPECIFIED) {
    SCNPG_ASSIGN_OR_RETURN(format, FindFormat(package));
  }
  SCNPG_RETURN_IF_ERROR(RefuseStrayOptions(format, features.name, reading));
  Reading own = WithRememberedOptions(reading);
  SCNPG_RETURN_IF_ERROR(RefuseConflictingResponses(reading, response.has_value()));
  std::optional<List> labels;
  if (response) {
    SCNPG_ASSIGN_OR_RETURN(labels, ReadList(*response, own.file.dialect(), own.options));
    own.file.set_no_target(true);
    own.labels = &*labels;
  }

  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, ReadEitherWay(format, package, own));
  RememberOptions(own.file, dataset.remembered);
  if (own.role == Role::kTraining) {
    if (dataset.features.columns() == 0) {
      return NoFeatures(features.name, format, dataset.response_is_default);
    }
    NoteUnevenScales(dataset);
  }
  if (labels) SCNPG_RETURN_IF_ERROR(AttachLabels(*labels, features.name, own, dataset));
  return dataset;
}

absl::StatusOr<Dataset> ReadValuesFile(const File& file, const ReadOptions& options) {
  if (LooksLikeModelFile(file.bytes)) {
    SCNPG_ASSIGN_OR_RETURN(Dataset start, ReadModelFile(file, options));
    start.notes = {};  // A start need not have converged.
    return start;
  }
  SCNPG_ASSIGN_OR_RETURN(List list, ReadList(file, {}, options));
  if (const std::vector<int64_t> gaps = RowsWithGaps(list.values, list.width()); !gaps.empty()) {
    return Fault(Reason::kInvalidData, "the value is missing, and a list may have no gaps")
        .At({.file = file.name, .row = gaps[0] + 1});
  }
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, WithoutFeatures("values", list.length()));
  dataset.row_names = std::move(list.names);
  SetResponse(std::move(list), dataset);
  return dataset;
}

absl::StatusOr<Dataset> ReadModelFile(const File& file, const ReadOptions& options,
                                      const std::string& at) {
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, WithoutFeatures("model", 1));
  SCNPG_ASSIGN_OR_RETURN(ParsedModel parsed, At(file.name, ParseModelFile(file, options, at)));
  if (!parsed.termination.empty() && parsed.termination != "converged")
    dataset.notes.Warn("%s", DescribeUnconverged(parsed.termination));
  dataset.model = std::move(parsed.model);
  dataset.model_at = at;
  return dataset;
}

}  // namespace scnpg::server
