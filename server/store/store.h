#ifndef SCNPG_SERVER_STORE_STORE_H_
#define SCNPG_SERVER_STORE_STORE_H_

#include <filesystem>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/base/budget.h"
#include "server/base/call_memory.h"
#include "server/base/limits.h"
#include "server/store/catalogue.h"
#include "server/store/data_folder.h"
#include "server/store/dataset_store.h"
#include "server/store/holdings.h"
#include "server/store/job_store.h"
#include "server/store/result_store.h"

namespace scnpg::server {

// The entry to all that a server keeps: its datasets, jobs and results, with its limits and budgets
// of memory. Thread-safe.
class Store {
 public:
  // With an empty path nothing touches a disk, and nothing outlasts the process.
  static absl::StatusOr<std::unique_ptr<Store>> Open(const std::filesystem::path& path,
                                                     const Limits& limits);

  DatasetStore& datasets() { return datasets_; }
  JobStore& jobs() { return jobs_; }
  ResultStore& results() { return results_; }
  // The budget of memory for jobs and uploads.
  Budget& memory() { return memory_; }
  // The budget of memory for what a call holds while it is answered.
  CallMemory& call_memory() { return call_memory_; }
  const Limits& limits() const { return limits_; }
  // The data folder, or null if there is none.
  const DataFolder* folder() const { return folder_.get(); }

  absl::StatusOr<Holdings> HoldingsIn(std::string_view scope) {
    return HoldingsOf(*catalogue_, scope);
  }

  absl::StatusOr<bool> HoldsOwnedWork() { return HasOwnedWork(*catalogue_); }

  // Returns DISK_FULL if no more work should be accepted.
  absl::Status CheckRoom() { return datasets_.MakeRoomOnDisk(0); }
  // Returns once every change so far would outlast a power cut.
  absl::Status Sync() { return catalogue_->Sync(); }
  // Restores the disk reserve to its full size. Call it now and then, once the server has started.
  void RefillReserve() { catalogue_->RefillReserve(); }

 private:
  Store(const Limits& limits, std::unique_ptr<DataFolder> folder,
        std::unique_ptr<Catalogue> catalogue);

  const Limits limits_;
  Budget memory_;
  CallMemory call_memory_;
  const std::unique_ptr<DataFolder> folder_;
  const std::unique_ptr<Catalogue> catalogue_;
  DatasetStore datasets_;
  JobStore jobs_;
  ResultStore results_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_STORE_H_
