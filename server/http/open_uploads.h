#ifndef SCNPG_SERVER_HTTP_OPEN_UPLOADS_H_
#define SCNPG_SERVER_HTTP_OPEN_UPLOADS_H_

#include <memory>
#include <stop_token>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/ticker.h"
#include "server/operations/service.h"

namespace scnpg::server {

// Uploads that come as a series of small requests, since a request's body is held in memory before
// its token is seen. Each counts as an open stream. One that fails or stays silent for too long is
// forgotten, and leaves nothing behind. Thread-safe.
class OpenUploads {
 public:
  // `service` must outlive this.
  explicit OpenUploads(Service& service) : service_(service) {}

  // Returns the upload's id.
  absl::StatusOr<std::string> Begin(const Caller& caller, const v1::UploadDatasetRequest& header);
  absl::Status Add(const Caller& caller, const std::string& id,
                   const v1::UploadDatasetRequest& chunk);
  // Makes a dataset of the upload, which can take long.
  absl::StatusOr<v1::Dataset> Finish(const Caller& caller, const std::string& id,
                                     const std::stop_token& stop);
  absl::Status Abandon(const Caller& caller, const std::string& id) {
    return Take(caller, id).status();
  }

 private:
  struct Entry;
  using EntryPtr = std::shared_ptr<Entry>;

  // An upload is out of the map while a request works on it.
  absl::StatusOr<EntryPtr> Take(const Caller& caller, const std::string& id);
  absl::Status Feed(const std::string& id, EntryPtr entry, const v1::UploadDatasetRequest& request);
  void ForgetIdle();

  Service& service_;
  absl::Mutex mutex_;
  absl::flat_hash_map<std::string, EntryPtr> entries_ ABSL_GUARDED_BY(mutex_);
  Ticker ticker_{absl::Seconds(1)};
  Ticker::Subscription on_tick_{ticker_, [this] { ForgetIdle(); }};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_OPEN_UPLOADS_H_
