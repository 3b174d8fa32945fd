#ifndef SCNPG_SERVER_STORE_DATASET_STORE_H_
#define SCNPG_SERVER_STORE_DATASET_STORE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/budget.h"
#include "server/base/limits.h"
#include "server/store/catalogue.h"
#include "server/store/data_folder.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The server's datasets, by id: a row in the catalogue and a file for each. Thread-safe. Any method
// may wait for the disk.
//
// A file is complete and synced before its row is written, and outlives the row. So a crash can
// leave only files without rows, which Recover removes.
class DatasetStore {
 public:
  // All must outlive the store. Without a folder, content stays in memory.
  DatasetStore(Catalogue& catalogue, const DataFolder* folder, const Limits& limits, Budget& memory)
      : catalogue_(catalogue), folder_(folder), limits_(limits), memory_(memory) {}

  // Call it once, before anything else.
  absl::Status Recover();

  // Stores `dataset` for good, and returns its description, which is the first one for its id.
  // This mends a damaged file. A failure leaves the store as it was.
  absl::StatusOr<v1::Dataset> Add(const DatasetPtr& dataset);

  // Maps and checks a dataset, unless somebody holds it already. The content stays valid even if
  // the dataset is deleted.
  absl::StatusOr<DatasetPtr> Load(const std::string& id);
  // Loads what `ref` names. Inline or synthetic data that is not stored is built, which can take
  // long, and is stored only if the caller then adds it.
  absl::StatusOr<DatasetPtr> Open(const v1::DatasetRef& ref);
  // For one who is about to send the dataset again. Finds it only if it is sound, and counts as a
  // use of it.
  absl::StatusOr<v1::Dataset> Reuse(const std::string& id);

  // The calls of DatasetService, as service.proto describes them.
  absl::StatusOr<v1::Dataset> Get(const std::string& id);
  absl::StatusOr<v1::Dataset> Find(const v1::FindDatasetRequest& request);
  absl::StatusOr<v1::ListDatasetsResponse> List(const v1::ListDatasetsRequest& request);
  absl::Status Delete(const std::string& id);

  // Deletes those that were last uploaded or needed before `cutoff`.
  absl::Status Expire(absl::Time cutoff);

  int64_t count() const { return count_; }
  int64_t bytes() const { return bytes_; }
  const Limits& limits() const { return limits_; }
  Budget& memory() { return memory_; }
  // Null if there is none.
  const DataFolder* folder() const { return folder_; }

 private:
  absl::Status CheckRoom(const v1::Dataset& info) const;
  // Writes the row, unless there is one.
  absl::Status Register(const v1::Dataset& info) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status AddFile(const StoredDataset& dataset);
  // Spares a dataset that has been used since `cutoff`.
  absl::Status Remove(const std::string& id, absl::Time cutoff);

  Catalogue& catalogue_;
  const DataFolder* const folder_;
  const Limits& limits_;
  Budget& memory_;
  std::atomic<int64_t> count_ = 0;
  std::atomic<int64_t> bytes_ = 0;
  std::atomic<int64_t> drafts_ = 0;

  // Held while a row and its file come or go, but not while a file is written or checked.
  std::mutex mutex_;
  absl::flat_hash_map<std::string, std::weak_ptr<const StoredDataset>> mapped_
      ABSL_GUARDED_BY(mutex_);
  // Used only without a folder.
  absl::flat_hash_map<std::string, DatasetPtr> resident_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_STORE_H_
