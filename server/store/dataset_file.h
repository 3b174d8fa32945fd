// A dataset as one file that can be mapped into memory. docs/storage.md gives the format.

#ifndef SCNPG_SERVER_STORE_DATASET_FILE_H_
#define SCNPG_SERVER_STORE_DATASET_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/store/open_file.h"

namespace scnpg::server {

// `file` must be empty. A failure leaves part of the dataset in it.
absl::Status WriteDatasetFile(const std::string& id, const Dataset& dataset, const OpenFile& file);

// Checks the whole file, and that it is the dataset `id`. The matrix points into the mapping and
// keeps it alive, even if the file is deleted.
absl::StatusOr<Dataset> MapDatasetFile(const std::string& id, const std::filesystem::path& path);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_FILE_H_
