#include "server/jobs/prediction.h"

#include <algorithm>
#include <functional>

#include "absl/strings/str_join.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/ingest/values.h"
#include "server/jobs/submission.h"
#include "server/task/from_proto.h"
#include "server/task/model.h"
#include "solver/predict.h"

namespace scnpg::server {
namespace {

// On the wire, at most: two doubles, and the tag and length of a class.
constexpr int64_t kBytesPerRow = 20;
// A predictor and an offset, and as much again for the message that is on its way.
constexpr int64_t kHeldBytesPerRow = 32;

absl::StatusOr<v1::Model> FindModel(const v1::PredictRequest& request, JobManager& jobs) {
  if (request.has_job_id()) return jobs.SelectedModel(request.job_id());
  if (!request.has_model()) {
    return Error(Reason::kInvalidRequest, "one of job_id and model must be set");
  }
  SCNPG_RETURN_IF_ERROR(CheckModel(request.model()));
  return request.model();
}

// `sent` is the dataset that `given` names, if that was uploaded for this prediction.
absl::Status AddOffsets(const v1::Values& given, DatasetPtr sent, const Dataset& data,
                        DatasetStore& datasets, std::vector<double>& predictors) {
  std::vector<double> offsets(given.list().values().begin(), given.list().values().end());
  if (given.has_dataset_id()) {
    if (sent == nullptr) {
      SCNPG_ASSIGN_OR_RETURN(sent, LoadValues(given.dataset_id(), datasets));
    }
    offsets = sent->content.response;
    if (offsets.empty()) return Error(Reason::kInvalidRequest, "its dataset has no response");
  } else if (given.has_column()) {
    SCNPG_ASSIGN_OR_RETURN(offsets, data.SideColumn(given.column()));
  }
  if (offsets.empty()) return absl::OkStatus();
  if (offsets.size() != predictors.size()) {
    return Error(Reason::kInvalidRequest, "there are %d numbers for %d rows", offsets.size(),
                 predictors.size());
  }
  SCNPG_RETURN_IF_ERROR(CheckValues(offsets, Infinities::kRefused));
  std::ranges::transform(predictors, offsets, predictors.begin(), std::plus());
  return absl::OkStatus();
}

std::string ClassName(const google::protobuf::RepeatedPtrField<std::string>& labels,
                      const char* otherwise) {
  return labels.empty() ? otherwise : absl::StrJoin(labels, ",");
}

}  // namespace

absl::StatusOr<Prediction> Prediction::Compute(const v1::PredictRequest& request, JobManager& jobs,
                                               DatasetStore& datasets) {
  // First, so that they are dropped however the call ends.
  DatasetPtr data = datasets.prediction_rows().Take(request.dataset().id());
  const DatasetPtr offsets = datasets.prediction_rows().Take(request.offsets().dataset_id());
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  SCNPG_ASSIGN_OR_RETURN(const v1::Model model, FindModel(request, jobs));
  if (data == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(data, At("dataset", datasets.Open(request.dataset())));
  }
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim memory,
                         jobs.call_memory().Reserve(kHeldBytesPerRow * data->info.row_count()));
  Prediction prediction(std::move(memory));
  SCNPG_ASSIGN_OR_RETURN(prediction.loss_, At("model.loss", FromProto(model.loss())));
  if (model.loss().has_logistic()) {
    prediction.classes_ = {ClassName(model.classes().positive(), "1"),
                           ClassName(model.classes().negative(), "-1")};
  }
  SCNPG_ASSIGN_OR_RETURN(const Coefficients coefficients,
                         At(data->info.name(), CoefficientsFor(model, data->content)));
  prediction.predictors_ = LinearPredictor(data->content.features, coefficients);
  SCNPG_RETURN_IF_ERROR(
      At("offsets (--offset)",
         AddOffsets(request.offsets(), offsets, data->content, datasets, prediction.predictors_)));
  return prediction;
}

absl::StatusOr<v1::PredictResponse> Prediction::Next() {
  v1::PredictResponse rows;
  for (int64_t bytes = 0; row_ < predictors_.size() && bytes < kPieceBytes; bytes += kBytesPerRow) {
    const double predictor = predictors_[row_++];
    rows.add_predictors(predictor);
    rows.add_means(ExpectedResponse(*loss_, predictor));
    if (!classes_) continue;
    const std::string& name = predictor > 0 ? classes_->positive : classes_->negative;
    rows.add_classes(name);
    bytes += std::ssize(name);
  }
  return rows;
}

}  // namespace scnpg::server
