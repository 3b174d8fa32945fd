// Works out from an upload's header how its file is to be read.

#ifndef SCNPG_SERVER_STORE_UPLOAD_READING_H_
#define SCNPG_SERVER_STORE_UPLOAD_READING_H_

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/ingest/reading.h"
#include "server/store/dataset_store.h"

namespace scnpg::server {

// Looks up the model of a prediction, which may be a job's.
using ModelFinder =
    std::function<absl::StatusOr<std::shared_ptr<const v1::Model>>(const v1::PredictRequest&)>;

// The header's source must be a file. Test data and new rows are read with the options that their
// training data remembers.
absl::StatusOr<Reading> ReadingOf(const Caller& caller,
                                  const v1::UploadDatasetRequest::Header& header,
                                  const ReadOptions& options, DatasetStore& store,
                                  const ModelFinder& find_model);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_UPLOAD_READING_H_
