// Reads uploaded files, whose compression and format are found from their content.

#ifndef SCNPG_SERVER_INGEST_FILES_H_
#define SCNPG_SERVER_INGEST_FILES_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// Reads a file of data. A `response` file takes the place of any labels in `features`. An error
// names the file, and for a text file also the line.
absl::StatusOr<Dataset> ReadDataFile(const File& features, const std::optional<File>& response,
                                     const Reading& reading);

// Reads a list as the response of a dataset without features. It also takes a model file.
absl::StatusOr<Dataset> ReadValuesFile(const File& file, const ReadOptions& options);

// Reads a model file into a dataset that has only the model, and neither features nor a response.
// `at` is as in `ModelFile`.
absl::StatusOr<Dataset> ReadModelFile(const File& file, const ReadOptions& options,
                                      const std::string& at = "");

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_FILES_H_
