#ifndef SCNPG_SERVER_JOBS_PREDICTION_H_
#define SCNPG_SERVER_JOBS_PREDICTION_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/export/prediction_text.h"
#include "server/jobs/job_manager.h"
#include "server/store/dataset_store.h"
#include "server/task/predicted_rows.h"

namespace scnpg::server {

// The model that a request for a prediction names or holds, checked.
absl::StatusOr<std::shared_ptr<const v1::Model>> FindModel(const Caller& caller,
                                                           const v1::PredictRequest& request,
                                                           JobManager& jobs,
                                                           DatasetStore& datasets);

// A model's predictions for the rows of a dataset, in messages of about a megabyte at most. Not
// thread-safe.
class Prediction {
 public:
  // Makes a pass over the data, which can take long. The prediction then needs neither the job nor
  // the dataset.
  static absl::StatusOr<Prediction> Compute(const Caller& caller, const v1::PredictRequest& request,
                                            JobManager& jobs, DatasetStore& datasets);

  // The next rows.
  absl::StatusOr<v1::PredictResponse> Next();
  bool done() const { return text_ ? text_->done() : row_ == rows_.size(); }

  const PredictedRows::Warnings& warnings() const { return warnings_; }

 private:
  Prediction(v1::PredictRequest::Output output, v1::PredictResponse::Answer answer,
             Budget::Claim memory, PredictedRows rows, PredictedRows::Warnings warnings);

  static absl::StatusOr<Prediction> HeldOut(const Caller& caller, const v1::PredictRequest& request,
                                            JobManager& jobs);

  // Adds the current row, and returns about its bytes.
  int64_t AddRow(v1::PredictResponse& rows) const;

  v1::PredictResponse::Answer answer_;
  Budget::Claim memory_;
  PredictedRows rows_;
  PredictedRows::Warnings warnings_;
  // Set if the request has an `output`. It then counts the rows itself.
  std::optional<PredictionText> text_;
  bool begun_ = false;
  int64_t row_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PREDICTION_H_
