#ifndef SCNPG_SERVER_STORE_DATASET_STORE_H_
#define SCNPG_SERVER_STORE_DATASET_STORE_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/catalogue.h"
#include "server/base/limits.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The server's datasets, by id, in memory. Thread-safe.
//
// Content is reached only through a lease: a DatasetPtr from Add, Lease or Open. A dataset cannot
// be deleted while a copy of a lease lives, and without one nothing points into its memory.
class DatasetStore {
 public:
  explicit DatasetStore(const Limits& limits) : limits_(limits) {}

  // Stores `dataset` unless one with its id is there, and leases the stored one.
  absl::StatusOr<DatasetPtr> Add(DatasetPtr dataset);
  absl::StatusOr<DatasetPtr> Lease(const std::string& id);
  // Leases the dataset that `ref` names. Inline or synthetic data that is not stored is built,
  // which can take long, and is stored only if the caller then adds it.
  absl::StatusOr<DatasetPtr> Open(const v1::DatasetRef& ref);

  absl::StatusOr<v1::Dataset> Get(const std::string& id);
  absl::StatusOr<v1::Dataset> Find(const v1::FindDatasetRequest& request);
  absl::StatusOr<v1::ListDatasetsResponse> List(const v1::ListDatasetsRequest& request);
  absl::Status Delete(const std::string& id);

  // Uploads account here for the bytes that they hold, since they share one limit.
  absl::Status ReserveUploadBytes(int64_t bytes);
  void ReleaseUploadBytes(int64_t bytes);

  const Limits& limits() const { return limits_; }

 private:
  struct Entry {
    DatasetPtr Lease();

    DatasetPtr dataset;
    std::weak_ptr<const StoredDataset> lease;
  };

  absl::StatusOr<Entry*> Lookup(const std::string& id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const Limits limits_;
  absl::Mutex mutex_;
  Catalogue<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  int64_t stored_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t upload_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_STORE_H_
