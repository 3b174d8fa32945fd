#ifndef SCNPG_SERVER_STORE_STORED_DATASET_H_
#define SCNPG_SERVER_STORE_STORED_DATASET_H_

#include <memory>
#include <string>

#include "scnpg/v1/dataset.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// A dataset's content together with its id and description. It never changes, so any number of jobs
// may share it.
struct StoredDataset {
  v1::Dataset info;
  Dataset content;
  // Whether the dataset came from the store, rather than having just been built.
  bool is_stored = false;
};
using DatasetPtr = std::shared_ptr<const StoredDataset>;

DatasetPtr MakeStoredDataset(const std::string& id, const std::string& name, Dataset content,
                             const std::string& owner = "");

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_STORED_DATASET_H_
