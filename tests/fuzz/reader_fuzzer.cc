// The libFuzzer target of the reader that SCNPG_FUZZ_READER names: "values", or a Format such as
// FORMAT_TABLE. An input's last byte chooses the options.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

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
  Require(dataset.response.empty() || std::ssize(dataset.response) == rows);
  Require(dataset.feature_names.empty() ||
          std::ssize(dataset.feature_names) == dataset.features.columns());
  Require(std::ssize(dataset.side_values) == std::ssize(dataset.side_names) * rows);
  for (const std::string& name : dataset.feature_names) Require(IsUtf8(name));
  for (const v1::Column& column : dataset.columns) Require(IsUtf8(column.name()));
  for (const v1::Note& note : dataset.notes) Require(IsUtf8(note.text()));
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

void Fuzz(const std::string& reader, const File& file, uint8_t choice) {
  v1::Format format{};
  if (!v1::Format_Parse(reader, &format)) {
    const absl::StatusOr<Dataset> values = ReadValuesFile(file, {kLimits, {}});
    if (values.ok()) Require(std::ssize(values->response) == values->features.rows());
    return;
  }
  Reading reading = ReadingFor(format, choice);
  const absl::StatusOr<Dataset> dataset = ReadDataFile(file, std::nullopt, reading);
  if (!dataset.ok()) return;
  CheckInvariants(*dataset);
  if (!dataset->coding) return;

  // The rest of the file, as test data.
  reading = ReadingFor(format, choice & 15);
  *reading.file.mutable_coding() = *dataset->coding;
  const absl::StatusOr<Dataset> test =
      ReadDataFile({"test", file.bytes.substr(file.bytes.size() / 2)}, std::nullopt, reading);
  if (test.ok()) CheckInvariants(*test);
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
