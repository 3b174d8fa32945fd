#ifndef SCNPG_SERVER_STORE_PREDICTION_ROWS_H_
#define SCNPG_SERVER_STORE_PREDICTION_ROWS_H_

#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/access/caller.h"
#include "server/base/budget.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The datasets that were uploaded for one prediction, which wait for it in memory. Thread-safe.
class PredictionRows {
 public:
  // Returns a dataset id that no other upload has.
  static std::string NewId();

  // `memory` is held for as long as anybody holds the dataset.
  void Add(DatasetPtr dataset, Budget::Claim memory);
  // Returns the dataset, or null if it is not here.
  DatasetPtr Find(const Caller& caller, const std::string& id);
  // Like Find, but also removes the dataset.
  DatasetPtr Take(const Caller& caller, const std::string& id);
  // Drops the datasets whose prediction has not come in time.
  void Expire();

 private:
  struct Waiting {
    DatasetPtr dataset;
    absl::Time deadline;
  };

  absl::Mutex mutex_;
  absl::flat_hash_map<std::string, Waiting> waiting_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_PREDICTION_ROWS_H_
