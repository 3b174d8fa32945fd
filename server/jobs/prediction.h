#ifndef SCNPG_SERVER_JOBS_PREDICTION_H_
#define SCNPG_SERVER_JOBS_PREDICTION_H_

#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job_manager.h"
#include "server/store/dataset_store.h"
#include "server/task/predicted_rows.h"

namespace scnpg::server {

// The model that a request for a prediction names or holds, checked.
absl::StatusOr<std::shared_ptr<const v1::Model>> FindModel(const v1::PredictRequest& request,
                                                           JobManager& jobs,
                                                           DatasetStore& datasets);

// A model's predictions for the rows of a dataset, in messages of about a megabyte at most. Not
// thread-safe.
class Prediction {
 public:
  // Makes a pass over the data, which can take long. The prediction then needs neither the job nor
  // the dataset.
  static absl::StatusOr<Prediction> Compute(const v1::PredictRequest& request, JobManager& jobs,
                                            DatasetStore& datasets);

  // The next rows.
  absl::StatusOr<v1::PredictResponse> Next();
  bool done() const { return row_ == rows_.size(); }

  const PredictedRows::Warnings& warnings() const { return warnings_; }

 private:
  Prediction(Budget::Claim memory, PredictedRows rows)
      : memory_(std::move(memory)), rows_(std::move(rows)) {}

  // Whether the answer for a row is a list, with an entry for each of the columns.
  bool has_columns() const {
    return !rows_.columns().empty() && answer_ != v1::PredictResponse::ANSWER_CLASSES;
  }
  // What a text has before its first row.
  std::string Heading() const;
  // Both add the current row, and return about its bytes.
  int64_t AddNumbers(v1::PredictResponse& rows) const;
  int64_t AddText(std::string& text) const;

  Budget::Claim memory_;
  PredictedRows rows_;
  v1::PredictResponse::Answer answer_ = v1::PredictResponse::ANSWER_MEANS;
  v1::PredictRequest::Output output_ = v1::PredictRequest::OUTPUT_UNSPECIFIED;
  PredictedRows::Warnings warnings_;
  int64_t row_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PREDICTION_H_
