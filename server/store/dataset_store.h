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
// A file is a draft until its row is synced, and is one again before its row is deleted. So a crash
// leaves only drafts in doubt, and the catalogue decides on those.
class DatasetStore {
 public:
  // All must outlive the store. Without a folder, content stays in memory.
  DatasetStore(Catalogue& catalogue, const DataFolder* folder, const Limits& limits, Budget& memory)
      : catalogue_(catalogue),
        rows_(catalogue),
        folder_(folder),
        limits_(limits),
        memory_(memory) {}

  // Call it once, before anything else.
  absl::Status Recover();

  // Stores `dataset`, and returns its description, with the first name and time of its id. This
  // mends a damaged one, and may evict implicit uploads. After a failure the dataset may or may not
  // be there.
  absl::StatusOr<v1::Dataset> Add(const Caller& caller, const DatasetPtr& dataset,
                                  v1::Purpose purpose = v1::PURPOSE_UNSPECIFIED);

  // Maps and checks a dataset, unless somebody holds it already. The content stays valid even if
  // the dataset is deleted.
  absl::StatusOr<DatasetPtr> Load(const Caller& caller, const std::string& id);
  // Loads what `ref` names. Inline or synthetic data that is not stored is built, which can take
  // long, and is stored only if the caller then adds it.
  absl::StatusOr<DatasetPtr> Open(const Caller& caller, const v1::DatasetRef& ref);
  // For one who is about to send the dataset again. Finds it only if it is sound and was read as it
  // would be today, and counts as an upload of it.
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
  // DISK_FULL unless the disk has room for that much more, once implicit uploads have made way.
  absl::Status MakeRoomOnDisk(int64_t bytes);
  // OVER_QUOTA unless the user may store that much more, once their own have made way.
  absl::Status MakeRoomInQuota(const User& user, int64_t bytes);
  // An implicit upload is spared until the job for which it was sent has come.
  void NoteJobOn(const std::string& id);

  PredictionRows& prediction_rows() { return prediction_rows_; }
  const Limits& limits() const { return limits_; }
  Budget& memory() { return memory_; }
  // Null if there is none.
  const DataFolder* folder() const { return folder_; }

 private:
  absl::Status MakeRoom(const v1::Dataset& info, v1::Purpose purpose);
  // Evicts implicit uploads until `check` passes, and returns what it says then. Those that have
  // waited less than `grace` for their jobs are spared, and so are those outside `scope`.
  absl::Status EvictUntil(absl::FunctionRef<absl::Status()> check, absl::Duration grace,
                          std::string_view scope = "");
  // Adds the row, unless an upload beside this one has used up the quota meanwhile.
  absl::Status Put(const User& user, const v1::Dataset& info, v1::Purpose purpose)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // What storing it adds to its owner's holdings.
  int64_t NewBytes(const v1::Dataset& info);
  void NoteUpload(const std::string& id, v1::Purpose purpose) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  std::filesystem::path NewDraft(const std::string& id);
  absl::Status AddFile(const User& user, const StoredDataset& dataset, v1::Purpose purpose);
  // Gives a draft the dataset's own name.
  absl::Status Name(const std::filesystem::path& draft, const std::string& id) const;
  // `user` is the one who asked for it, if any did.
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
  // When each implicit upload came for which no job has yet, by the steady clock.
  absl::flat_hash_map<std::string, absl::Time> awaiting_job_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_STORE_H_
