#ifndef SCNPG_SERVER_WORKER_DATASET_CACHE_H_
#define SCNPG_SERVER_WORKER_DATASET_CACHE_H_

#include <cstdint>
#include <filesystem>
#include <functional>

#include "absl/status/statusor.h"
#include "server/store/open_file.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The dataset files on one node, by their ids, which are hashes of their content. Any number of
// processes may share the folder, and anyone may empty it at any time.
struct DatasetCache {
  // Writes the whole of a dataset's file into an empty one.
  using Download = std::function<absl::Status(const OpenFile&)>;

  // Maps the dataset, and downloads it first if the folder has no sound copy.
  absl::StatusOr<DatasetPtr> Load(const v1::Dataset& info, const Download& download) const;

  // It is made if need be, and must belong to this user alone.
  std::filesystem::path folder;
  // Those that were used longest ago make room for a new one.
  int64_t capacity_bytes = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_WORKER_DATASET_CACHE_H_
