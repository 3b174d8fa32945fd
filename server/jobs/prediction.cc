#include "server/jobs/prediction.h"

#include <algorithm>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "proto/words.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/ingest/model/model_json.h"
#include "server/jobs/job_model.h"
#include "server/task/labels.h"
#include "server/task/model.h"
#include "server/task/warnings.h"

namespace scnpg::server {
namespace {

using Request = v1::PredictRequest;
using Response = v1::PredictResponse;

constexpr const char* kNotConverged = "not_converged";

// On the wire, at most: the tag and length of a class or an id.
constexpr int64_t kBytesPerText = 4;
// A predictor and an offset, and as much again for the message that is on its way.
constexpr int64_t kHeldBytesPerPredictor = 32;

absl::StatusOr<Response::Answer> AnswerTo(const Request& request, const v1::Loss& loss) {
  const Request::Type type = request.type();
  if (Classifies(loss)) {
    if (type == Request::TYPE_VALUE) return Response::ANSWER_PREDICTORS;
    return type == Request::TYPE_PROBABILITY ? Response::ANSWER_MEANS : Response::ANSWER_CLASSES;
  }
  const bool survival = type == Request::TYPE_PROBABILITY && loss.has_cox();
  if (type == Request::TYPE_UNSPECIFIED || type == Request::TYPE_VALUE ||
      (survival && !request.times().empty())) {
    return Response::ANSWER_MEANS;
  }
  if (survival) {
    return Fault(Reason::kInvalidRequest,
                 "a Cox model predicts the probability of surviving past some time")
        .Of("times")
        .Remedy("name one or more with %s", Option("times"));
  }
  return Fault(Reason::kInvalidRequest,
               "only a model with the logistic loss or the multinomial has classes and their "
               "probabilities")
      .Of("type")
      .Remedy("use %s", Option("type", "value"));
}

absl::Status MisplacedAt() {
  return Fault(Reason::kInvalidRequest, "this model has only one solution, so %s cannot choose",
               Option("at"))
      .Of("at")
      .Remedy("name a job, or upload the model file with the same value in source.model.at");
}

absl::Status CheckHeldOut(const Request& request) {
  if (!request.has_job_id() || request.has_dataset())
    return Error(Reason::kInvalidRequest, "held_out needs a job_id, and takes no dataset");
  for (const auto& [option, given] :
       {std::pair("at", !request.at().empty()),
        std::pair("id_columns", !request.id_columns().empty()),
        std::pair("offset", request.has_offsets()), std::pair("no_offset", request.no_offset()),
        std::pair("times", !request.times().empty()), std::pair("strata", request.has_strata())}) {
    if (!given) continue;
    return Fault(Reason::kInvalidRequest,
                 "held-out predictions were made with the job, and so take no %s", Option(option))
        .Of(option);
  }
  return absl::OkStatus();
}

// Opens those that were not uploaded for this call, and so are not in `data` yet.
absl::Status OpenStored(const Caller& caller, const Request& request, DatasetStore& datasets,
                        PredictedRows::Data& data) {
  if (data.rows == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(data.rows, At("dataset", datasets.Open(caller, request.dataset())));
  }
  const auto open = [&](const char* option, const v1::Values& values, DatasetPtr& list) {
    if (list != nullptr || !values.has_dataset_id()) return absl::OkStatus();
    SCNPG_ASSIGN_OR_RETURN(list, AtOption(option, datasets.Load(caller, values.dataset_id())));
    return absl::OkStatus();
  };
  SCNPG_RETURN_IF_ERROR(open("offset", request.offsets(), data.offsets));
  return open("strata", request.strata(), data.strata);
}

void WarnOfTermination(const v1::Job& job, PredictedRows::Warnings& warnings) {
  if (job.termination() == v1::TERMINATION_CONVERGED) return;
  *warnings.Add() = MakeWarning(kNotConverged, DescribeUnconverged(Word(job.termination())));
}

void WarnOfReading(const StoredDataset& data, PredictedRows::Warnings& warnings) {
  // The notes of a stored dataset are about fitting it, and so do not apply to a prediction.
  if (!data.is_stored) AddWarnings(data.info.notes(), warnings);
  if (const auto dropped = std::ssize(data.content.dropped_rows); dropped > 0) {
    *warnings.Add() = MakeWarning(
        "suspect_data", absl::StrCat(data.info.name(), " lost ", Counted(dropped, "row"),
                                     " with missing values when it was read, so the predictions "
                                     "do not line up with the rows of its file"));
  }
}

}  // namespace

absl::StatusOr<std::shared_ptr<const v1::Model>> FindModel(const Caller& caller,
                                                           const Request& request, JobManager& jobs,
                                                           DatasetStore& datasets) {
  if (request.has_job_id()) {
    SCNPG_ASSIGN_OR_RETURN(v1::Model model, jobs.ModelOf(caller, request.job_id(), request.at()));
    return std::make_shared<const v1::Model>(std::move(model));
  }
  if (request.has_model()) {
    if (!request.at().empty()) return MisplacedAt();
    SCNPG_RETURN_IF_ERROR(CheckModel(request.model()));
    return std::make_shared<const v1::Model>(request.model());
  }
  if (!request.has_model_id()) {
    return Error(Reason::kInvalidRequest, "one of job_id, model and model_id must be set");
  }
  DatasetPtr file = datasets.prediction_rows().Find(caller, request.model_id());
  if (file == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(file, At("model_id", datasets.Load(caller, request.model_id())));
  }
  if (!file->content.model)
    return Error(Reason::kInvalidRequest, "model_id names data, and no model file");
  if (!request.at().empty() && request.at() != file->content.model_at) return MisplacedAt();
  SCNPG_RETURN_IF_ERROR(At(file->info.name(), CheckModel(*file->content.model)));
  return std::shared_ptr<const v1::Model>(file, &*file->content.model);
}

absl::StatusOr<Prediction> Prediction::Compute(const Caller& caller, const Request& request,
                                               JobManager& jobs, DatasetStore& datasets) {
  // First, so that they are dropped however the call ends.
  const absl::StatusOr<std::shared_ptr<const v1::Model>> found =
      FindModel(caller, request, jobs, datasets);
  PredictionRows& waiting = datasets.prediction_rows();
  const DatasetPtr model_file = waiting.Take(caller, request.model_id());
  PredictedRows::Data data = {waiting.Take(caller, request.dataset().id()),
                              waiting.Take(caller, request.offsets().dataset_id()),
                              waiting.Take(caller, request.strata().dataset_id())};
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  if (request.held_out()) return HeldOut(caller, request, jobs);
  SCNPG_RETURN_IF_ERROR(found.status());
  const v1::Model& model = **found;
  SCNPG_RETURN_IF_ERROR(OpenStored(caller, request, datasets, data));
  SCNPG_ASSIGN_OR_RETURN(const Response::Answer answer, AnswerTo(request, model.loss()));

  // The position of a row's id takes no more memory than a predictor does.
  const int64_t predictors =
      data.rows->info.row_count() *
      (std::max(1, model.outputs_size()) + std::ssize(data.rows->content.id_columns));
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim memory,
                         jobs.call_memory().Reserve(kHeldBytesPerPredictor * predictors));
  PredictedRows::Warnings warnings;
  SCNPG_ASSIGN_OR_RETURN(PredictedRows rows,
                         PredictedRows::Compute(model, request, data, warnings));
  WarnOfReading(*data.rows, warnings);
  if (request.has_job_id()) {
    SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> job,
                           jobs.Find(caller, request.job_id()));
    WarnOfTermination(job->Describe(), warnings);
  } else if (request.has_model_id()) {
    const v1::Dataset file = model_file != nullptr
                                 ? model_file->info
                                 : datasets.Get(caller, request.model_id()).value_or(v1::Dataset());
    AddWarnings(file.notes(), warnings, v1::Note::KIND_WARNING, kNotConverged);
  }
  return Prediction(request.output(), answer, std::move(memory), std::move(rows),
                    std::move(warnings));
}

absl::StatusOr<Prediction> Prediction::HeldOut(const Caller& caller, const Request& request,
                                               JobManager& jobs) {
  SCNPG_RETURN_IF_ERROR(CheckHeldOut(request));
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> found,
                         jobs.Find(caller, request.job_id()));
  const v1::Job job = found->Describe();
  if (!job.spec().cross_validation().keep_predictions()) {
    return Fault(Reason::kInvalidRequest, "%s has kept no held-out predictions", job.id())
        .Of("keep_predictions")
        .Remedy("run a cross-validation with %s", Option("keep_predictions", "true"));
  }
  SCNPG_ASSIGN_OR_RETURN(ResultReader result, jobs.ResultOf(caller, job.id()));
  const std::span<const double> predictors = result.held_out_predictors();
  if (predictors.empty()) {
    return Error(Reason::kNoResult, "%s has no held-out predictions, as it could choose no lambda",
                 job.id());
  }
  SCNPG_ASSIGN_OR_RETURN(const v1::Model model, ModelOfJob(job, result, ""));
  SCNPG_ASSIGN_OR_RETURN(const Response::Answer answer, AnswerTo(request, model.loss()));
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim memory, jobs.call_memory().Reserve(kHeldBytesPerPredictor *
                                                                          std::ssize(predictors)));
  PredictedRows::Warnings warnings;
  SCNPG_ASSIGN_OR_RETURN(PredictedRows rows, PredictedRows::HeldOut(model, predictors, warnings));
  WarnOfTermination(job, warnings);
  return Prediction(request.output(), answer, std::move(memory), std::move(rows),
                    std::move(warnings));
}

Prediction::Prediction(Request::Output output, Response::Answer answer, Budget::Claim memory,
                       PredictedRows rows, PredictedRows::Warnings warnings)
    : answer_(answer),
      memory_(std::move(memory)),
      rows_(std::move(rows)),
      warnings_(std::move(warnings)) {
  if (output != Request::OUTPUT_UNSPECIFIED) text_.emplace(output, answer);
}

absl::StatusOr<Response> Prediction::Next() {
  Response rows;
  rows.set_answer(answer_);
  if (!std::exchange(begun_, true)) {
    *rows.mutable_warnings() = warnings_;
    rows.mutable_columns()->Add(rows_.columns().begin(), rows_.columns().end());
    if (!text_)
      rows.mutable_id_columns()->Add(rows_.id_columns().begin(), rows_.id_columns().end());
  }
  if (text_) {
    rows.set_text(text_->Next(rows_, warnings_));
    return rows;
  }
  for (int64_t bytes = 0; !done() && bytes < kPieceBytes; ++row_) bytes += AddRow(rows);
  return rows;
}

int64_t Prediction::AddRow(Response& rows) const {
  const std::vector<double> predictors = rows_.Predictors(row_);
  const std::vector<double> means = rows_.Means(row_);
  rows.mutable_predictors()->Add(predictors.begin(), predictors.end());
  rows.mutable_means()->Add(means.begin(), means.end());
  auto bytes = static_cast<int64_t>(sizeof(double) * (predictors.size() + means.size()));
  for (const std::string_view id : rows_.Ids(row_)) {
    rows.add_ids(IsUtf8(id) ? std::string(id) : Printable(id, SIZE_MAX));
    bytes += kBytesPerText + std::ssize(id);
  }
  if (rows_.classes().empty()) return bytes;
  const std::string name = rows_.Lacks(row_) ? "" : rows_.classes()[rows_.ClassOf(row_)];
  rows.add_classes(name);
  return bytes + kBytesPerText + std::ssize(name);
}

}  // namespace scnpg::server
