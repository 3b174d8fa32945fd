#ifndef SCNPG_SERVER_STORE_UPLOAD_H_
#define SCNPG_SERVER_STORE_UPLOAD_H_

#include <cstdint>
#include <map>
#include <optional>
#include <stop_token>
#include <string_view>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/ingest/model/model_text.h"
#include "server/ingest/reading.h"
#include "server/store/dataset_store.h"
#include "server/store/spool.h"
#include "server/store/upload_reading.h"

namespace scnpg::server {

// Receives one dataset in chunks, reads it, and adds it to the store. If it is abandoned, nothing
// is left behind. Not thread-safe.
class Upload {
 public:
  // `store` must outlive the upload.
  Upload(Caller caller, DatasetStore& store, ModelFinder find_model)
      : caller_(std::move(caller)), store_(store), find_model_(std::move(find_model)) {}

  const Caller& caller() const { return caller_; }

  // Takes the header, then each chunk. It may wait for the disk.
  absl::Status Accept(const v1::UploadDatasetRequest& request);

  // Reads and stores what was sent, unless the store has it already. This can take long.
  absl::StatusOr<v1::Dataset> Finish(const std::stop_token& stop);

 private:
  absl::Status AcceptHeader(const v1::UploadDatasetRequest::Header& header);
  absl::Status AcceptChunk(const v1::UploadDatasetRequest::Chunk& chunk);
  absl::Status Keep(v1::Part which, std::string_view bytes);
  absl::StatusOr<Dataset> Read(const ReadOptions& options) const;
  // Empty for a part that was not sent.
  std::string_view BytesOf(v1::Part part) const;

  const Caller caller_;
  DatasetStore& store_;
  const ModelFinder find_model_;
  std::optional<v1::UploadDatasetRequest::Header> header_;
  std::map<v1::Part, Spool> parts_;
  // Set for a model file, of which only a small part needs to be kept.
  std::optional<ModelTextFilter> model_filter_;
  int64_t received_bytes_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_UPLOAD_H_
