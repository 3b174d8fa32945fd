#ifndef SCNPG_SERVER_STORE_DATASET_STORE_H_
#define SCNPG_SERVER_STORE_DATASET_STORE_H_

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/budget.h"
#include "server/base/limits.h"
#include "server/store/catalogue.h"
#include "server/store/data_folder.h"
#include "server/store/dataset_rows.h"
#include "server/store/prediction_rows.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The server's datasets, by id: a row in the catalogue and a file for each. Thread-safe. Any method
// may wait for the disk.
//
// A dataset's file has a draft name until its row is synced, and gets one again before its row is
// deleted. So after a crash only drafts are in doubt, and the catalogue shows which of them to
// keep. An implicit upload is a dataset that was sent only for a job, and may be evicted to make
// room.
class DatasetStore {
 public:
  // All arguments must outlive the store. Without a folder, the datasets stay in memory.
  DatasetStore(Catalogue& catalogue, const DataFolder* folder, const Limits& limits, Budget& memory)
      : catalogue_(catalogue),
        rows_(catalogue),
        folder_(folder),
        limits_(limits),
        memory_(memory) {}

  // Finishes or undoes what a crash interrupted. Call it once, before anything else.
  absl::Status Recover();

  // Stores `dataset` and returns its description. If the id is stored already, its first name and
  // time are kept, and any damage is mended. This may evict implicit uploads. After a failure the
  // dataset may or may not be there.
  absl::StatusOr<v1::Dataset> Add(const Caller& caller, const DatasetPtr& dataset,
                                  v1::Purpose purpose = v1::PURPOSE_UNSPECIFIED);

  // Maps and checks a dataset, unless somebody holds it already. The content stays valid even if
  // the dataset is deleted.
  absl::StatusOr<DatasetPtr> Load(const Caller& caller, const std::string& id);
  // Loads what `ref` names. Inline or synthetic data that is not stored is built, which can take
  // long, and is stored only if the caller then adds it.
  absl::StatusOr<DatasetPtr> Open(const Caller& caller, const v1::DatasetRef& ref);
  // Looks up a dataset that a client is about to send again. It is found only if it is sound and
  // was read as it would be today. Finding it counts as an upload.
  absl::StatusOr<v1::Dataset> Reuse(const Caller& caller, const std::string& upload,
                                    v1::Purpose purpose);

  // The id under which to add a new reading of the upload `id`. That is `id` itself, unless an
  // earlier release has stored other content there, which jobs may rely on.
  std::string IdFor(const Caller& caller, const std::string& id, const Dataset& content);

  // The calls of DatasetService, as service.proto describes them.
  absl::StatusOr<v1::Dataset> Get(const Caller& caller, const std::string& id) {
    return rows_.Get(caller, id);
  }
  absl::StatusOr<v1::Dataset> Find(const Caller& caller, const v1::FindDatasetRequest& request);
  absl::StatusOr<v1::ListDatasetsResponse> List(const Caller& caller,
                                                const v1::ListDatasetsRequest& request) {
    return rows_.List(caller, request);
  }
  absl::Status Delete(const Caller& caller, const std::string& id);

  // Deletes those that were last uploaded or needed longer ago than `retention`.
  absl::Status Expire(absl::Duration retention);
  // Evicts implicit uploads until the disk has room for `bytes` more, or returns DISK_FULL.
  absl::Status MakeRoomOnDisk(int64_t bytes);
  // Evicts the user's own implicit uploads until they may store `bytes` more, or returns
  // OVER_QUOTA.
  absl::Status MakeRoomInQuota(const User& user, int64_t bytes);
  // Records that a job on the dataset has arrived. Until then, an implicit upload is spared from
  // eviction for a while.
  void NoteJobOn(const std::string& id);

  PredictionRows& prediction_rows() { return prediction_rows_; }
  const Limits& limits() const { return limits_; }
  Budget& memory() { return memory_; }
  // The data folder, or null if there is none.
  const DataFolder* folder() const { return folder_; }

 private:
  absl::Status MakeRoom(const v1::Dataset& info, v1::Purpose purpose);
  // Evicts implicit uploads until `check` passes, and returns what it says then. Those that have
  // waited less than `grace` for their jobs are spared, and so are those outside `scope`.
  absl::Status EvictUntil(absl::FunctionRef<absl::Status()> check, absl::Duration grace,
                          std::string_view scope = "");
  // Adds the row, unless a concurrent upload has used up the quota meanwhile.
  absl::Status Put(const User& user, const v1::Dataset& info, v1::Purpose purpose)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // The bytes that storing the dataset adds to its owner's total. That is 0 if it is stored
  // already.
  int64_t NewBytes(const v1::Dataset& info);
  void NoteUpload(const std::string& id, v1::Purpose purpose) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  std::filesystem::path NewDraft(const std::string& id);
  absl::Status AddFile(const User& user, const StoredDataset& dataset, v1::Purpose purpose);
  // Renames a draft to the dataset's id.
  absl::Status PublishDraft(const std::filesystem::path& draft, const std::string& id) const;
  // Deletes a dataset's row and file. `user` is the user who asked for that, if any did.
  absl::Status Remove(const std::string& id, const DatasetRows::Condition& condition,
                      const std::string& user = "") ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Catalogue& catalogue_;
  DatasetRows rows_;
  const DataFolder* const folder_;
  const Limits& limits_;
  Budget& memory_;
  PredictionRows prediction_rows_;
  std::atomic<int64_t> drafts_ = 0;

  // Held while a row and its file come or go, but not while a file is written or checked.
  absl::Mutex mutex_;
  absl::flat_hash_map<std::string, std::weak_ptr<const StoredDataset>> mapped_
      ABSL_GUARDED_BY(mutex_);
  // Used only without a folder.
  absl::flat_hash_map<std::string, DatasetPtr> resident_ ABSL_GUARDED_BY(mutex_);
  // The implicit uploads whose jobs have not arrived yet, each with its time of upload by the
  // steady clock.
  absl::flat_hash_map<std::string, absl::Time> awaiting_job_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_STORE_H_
