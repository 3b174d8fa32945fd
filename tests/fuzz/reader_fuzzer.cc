// The libFuzzer target of the reader that SCNPG_FUZZ_READER names: "values", "model",
// "transposed", or a Format such as FORMAT_TABLE. An input's last byte chooses the options.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include <archive.h>
#include <archive_entry.h>
#include <memory>
#include "server/base/text.h"
#include "server/ingest/files.h"

namespace scnpg::server {
namespace {

// Small enough that no input is slow.
const Limits kLimits = {.expanded_bytes = kMiB, .dataset_bytes = 4 * kMiB};

void Require(bool condition) {
  if (!condition) std::abort();
}

// What the rest of the server relies on.
void CheckInvariants(const Dataset& dataset) {
  const int64_t rows = dataset.features.rows();
  Require(rows > 0);
  Require(dataset.response.empty() ||
          std::ssize(dataset.response) == rows * dataset.response_count());
  Require(dataset.feature_names.empty() ||
          std::ssize(dataset.feature_names) == dataset.features.columns());
  Require(std::ssize(dataset.side_values) == std::ssize(dataset.side_names) * rows);
  for (const std::string& name : dataset.feature_names) Require(IsUtf8(name));
  for (const v1::Column& column : dataset.columns) Require(IsUtf8(column.name()));
  for (const v1::Note& note : dataset.notes.List()) Require(IsUtf8(note.text()));
  for (const double value : dataset.response) Require(IsUtf8(dataset.Label(value)));
}

Reading ReadingFor(v1::Format format, uint8_t choice) {
  Reading reading{{}, {kLimits, {}}};
  v1::DataFile& file = reading.file;
  if ((choice & 1) != 0) file.set_format(format);
  file.set_missing(static_cast<v1::Missing>(choice >> 1 & 3));
  reading.inspecting = (choice & 8) != 0;
  if ((choice & 16) != 0) file.set_target("1");
  if ((choice & 32) != 0) file.add_side_columns("2");
  if ((choice & 64) != 0) file.add_categorical("3");
  if ((choice & 128) != 0) file.mutable_dialect()->set_header(false);
  return reading;
}

void FuzzModel(const File& file) {
  for (const char* at : {"1se", "0.5"}) ReadModelFile(file, {kLimits, {}}, at).IgnoreError();
  const absl::StatusOr<Dataset> read = ReadModelFile(file, {kLimits, {}});
  if (!read.ok() || !read->model) return;
  // A model's coding and origin steer the reading of new rows.
  Reading reading{{}, {kLimits, {}}, Role::kPrediction};
  reading.file.set_no_target(true);
  if (read->model->has_coding()) *reading.file.mutable_coding() = read->model->coding();
  reading.remembered = read->model->origin().reading();
  reading.side_columns = {read->model->origin().offset_column()};
  reading.model = std::make_shared<v1::Model>(*read->model);
  for (const char* rows : {"a,b,c\n1,x,2\n,y,3\n", "1 2 3\n4 nan 6\n"}) {
    const absl::StatusOr<Dataset> dataset = ReadDataFile({"new", rows}, std::nullopt, reading);
    if (dataset.ok()) CheckInvariants(*dataset);
  }
}

void FuzzList(const File& file, uint8_t choice) {
  const absl::StatusOr<Dataset> values = ReadValuesFile(file, {kLimits, {}});
  if (values.ok() && !values->model) {
    Require(std::ssize(values->response) == values->features.rows() * values->response_count());
  }
  const absl::StatusOr<Dataset> labelled = ReadDataFile(
      {"data", ",a,b\nr,1,2\ns,,4\nt,5,6\n"}, file, ReadingFor(v1::FORMAT_TABLE, choice & 15));
  if (labelled.ok()) CheckInvariants(*labelled);
}

void FuzzData(v1::Format format, bool transposed, const File& file, uint8_t choice) {
  Reading reading = ReadingFor(format, choice);
  reading.file.set_transpose(transposed);
  const absl::StatusOr<Dataset> dataset = ReadDataFile(file, std::nullopt, reading);
  if (!dataset.ok()) return;
  CheckInvariants(*dataset);
  if (!dataset->coding) return;
  // The rest of the file, as test data or as new rows.
  reading = ReadingFor(format, choice & 15);
  reading.role = (choice & 16) != 0 ? Role::kPrediction : Role::kTest;
  reading.remembered = dataset->remembered;
  reading.side_columns = dataset->side_columns;
  *reading.file.mutable_coding() = *dataset->coding;
  const absl::StatusOr<Dataset> test =
      ReadDataFile({"test", file.bytes.substr(file.bytes.size() / 2)}, std::nullopt, reading);
  if (test.ok()) CheckInvariants(*test);
}

// A changed byte would only fail a zip's checksum. So the input is the parts of a workbook, with a
// zero byte after each, and they are zipped here.
std::string Zipped(std::string_view parts) {
  std::string zip(parts.size() + 4096, '\0');
  size_t size = 0;
  archive* const writer = archive_write_new();
  archive_write_set_format_zip(writer);
  archive_write_zip_set_compression_store(writer);
  archive_write_set_bytes_per_block(writer, 0);
  archive_write_open_memory(writer, zip.data(), zip.size(), &size);
  for (const char* name : {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/strings.xml",
                           "xl/styles.xml", "xl/sheet.xml"}) {
    const std::string part(parts.substr(0, parts.find('\0')));
    parts.remove_prefix(std::min(part.size() + 1, parts.size()));
    archive_entry* const entry = archive_entry_new();
    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, std::ssize(part));
    archive_write_header(writer, entry);
    archive_write_data(writer, part.data(), part.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  zip.resize(size);
  return zip;
}

void Fuzz(const std::string& reader, const File& file, uint8_t choice) {
  v1::Format format = v1::FORMAT_TABLE;
  std::ignore = v1::Format_Parse(reader, &format);
  if (reader == "model") {
    FuzzModel(file);
  } else if (reader == "values") {
    FuzzList(file, choice);
  } else if (format == v1::FORMAT_XLSX) {
    FuzzData(format, /*transposed=*/false, {file.name, Zipped(file.bytes)}, choice);
  } else {
    FuzzData(format, reader == "transposed", file, choice);
  }
}

}  // namespace
}  // namespace scnpg::server

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const kReader = std::getenv("SCNPG_FUZZ_READER");
  if (size == 0) return 0;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size - 1);
  scnpg::server::Fuzz(kReader == nullptr ? "FORMAT_TABLE" : kReader, {"file", bytes},
                      data[size - 1]);
  return 0;
}
