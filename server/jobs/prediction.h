#ifndef SCNPG_SERVER_JOBS_PREDICTION_H_
#define SCNPG_SERVER_JOBS_PREDICTION_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job_manager.h"
#include "server/store/dataset_store.h"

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
  bool done() const { return row_ == predictors_.size(); }

  const google::protobuf::RepeatedPtrField<v1::Warning>& warnings() const { return warnings_; }

 private:
  struct ClassNames {
    std::string positive;
    std::string negative;
  };

  explicit Prediction(Budget::Claim memory) : memory_(std::move(memory)) {}

  absl::Status AddOffsets(const v1::PredictRequest& request, const v1::Model& model,
                          const StoredDataset* sent, const StoredDataset& data);
  const std::string& ClassOf(double predictor) const {
    return predictor > 0 ? classes_->positive : classes_->negative;
  }
  // Both return about the bytes that they have added.
  int64_t AddNumbers(double predictor, v1::PredictResponse& rows) const;
  int64_t AddText(double predictor, std::string& text) const;

  Budget::Claim memory_;
  LossPtr loss_;
  std::optional<ClassNames> classes_;
  v1::PredictResponse::Answer answer_ = v1::PredictResponse::ANSWER_MEANS;
  v1::PredictRequest::Output output_ = v1::PredictRequest::OUTPUT_UNSPECIFIED;
  google::protobuf::RepeatedPtrField<v1::Warning> warnings_;
  std::vector<double> predictors_;
  size_t row_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PREDICTION_H_
