#include "server/jobs/prediction.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/export/json_keys.h"
#include "server/export/text_cells.h"
#include "server/ingest/values.h"
#include "server/task/from_proto.h"
#include "server/task/model.h"
#include "server/task/offsets.h"
#include "server/task/values.h"
#include "server/task/warnings.h"
#include "solver/predict.h"

namespace scnpg::server {
namespace {

using Request = v1::PredictRequest;
using Response = v1::PredictResponse;

// On the wire, at most: two doubles, and the tag and length of a class.
constexpr int64_t kBytesPerRow = 20;
// A predictor and an offset, and as much again for the message that is on its way.
constexpr int64_t kHeldBytesPerRow = 32;

std::string ClassName(const google::protobuf::RepeatedPtrField<std::string>& labels,
                      const char* otherwise) {
  return labels.empty() ? otherwise : absl::StrJoin(labels, ",");
}

absl::StatusOr<Response::Answer> AnswerTo(Request::Type type, bool classifies) {
  if (type == Request::TYPE_UNSPECIFIED)
    return classifies ? Response::ANSWER_CLASSES : Response::ANSWER_MEANS;
  if (type == Request::TYPE_VALUE)
    return classifies ? Response::ANSWER_PREDICTORS : Response::ANSWER_MEANS;
  if (classifies)
    return type == Request::TYPE_CLASS ? Response::ANSWER_CLASSES : Response::ANSWER_MEANS;
  return Fault(Reason::kInvalidRequest,
               "only a model with the logistic loss has classes and probabilities")
      .Of("type")
      .Remedy("use %s", Option("type", "value"));
}

// A label such as -1 is a number to a spreadsheet too, and no formula.
std::string ClassText(const std::string& name, Request::Output output) {
  if (output == Request::OUTPUT_JSON) return JsonString(name);
  const bool number = std::isfinite(ParseNumber(name).value_or(NAN));
  return output == Request::OUTPUT_CSV && !number ? CsvCell(name) : Printable(name, SIZE_MAX);
}

}  // namespace

absl::StatusOr<std::shared_ptr<const v1::Model>> FindModel(const Request& request, JobManager& jobs,
                                                           DatasetStore& datasets) {
  if (request.has_job_id()) {
    SCNPG_ASSIGN_OR_RETURN(v1::Model model, jobs.SelectedModel(request.job_id()));
    return std::make_shared<const v1::Model>(std::move(model));
  }
  if (request.has_model()) {
    SCNPG_RETURN_IF_ERROR(CheckModel(request.model()));
    return std::make_shared<const v1::Model>(request.model());
  }
  if (!request.has_model_id()) {
    return Error(Reason::kInvalidRequest, "one of job_id, model and model_id must be set");
  }
  DatasetPtr file = datasets.prediction_rows().Find(request.model_id());
  if (file == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(file, At("model_id", datasets.Load(request.model_id())));
  }
  if (!file->content.model)
    return Error(Reason::kInvalidRequest, "model_id names data, and no model file");
  return std::shared_ptr<const v1::Model>(file, &*file->content.model);
}

absl::StatusOr<Prediction> Prediction::Compute(const Request& request, JobManager& jobs,
                                               DatasetStore& datasets) {
  // First, so that they are dropped however the call ends.
  const absl::StatusOr<std::shared_ptr<const v1::Model>> found = FindModel(request, jobs, datasets);
  datasets.prediction_rows().Take(request.model_id());
  DatasetPtr data = datasets.prediction_rows().Take(request.dataset().id());
  DatasetPtr offsets = datasets.prediction_rows().Take(request.offsets().dataset_id());
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  SCNPG_RETURN_IF_ERROR(found.status());
  const v1::Model& model = **found;
  if (data == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(data, At("dataset", datasets.Open(request.dataset())));
  }
  if (offsets == nullptr && request.offsets().has_dataset_id()) {
    SCNPG_ASSIGN_OR_RETURN(offsets,
                           AtOption("offset", datasets.Load(request.offsets().dataset_id())));
  }

  SCNPG_ASSIGN_OR_RETURN(Budget::Claim memory,
                         jobs.call_memory().Reserve(kHeldBytesPerRow * data->info.row_count()));
  Prediction prediction(std::move(memory));
  SCNPG_ASSIGN_OR_RETURN(prediction.loss_, At("model.loss", FromProto(model.loss())));
  SCNPG_ASSIGN_OR_RETURN(prediction.answer_, AnswerTo(request.type(), model.loss().has_logistic()));
  prediction.output_ = request.output();
  if (model.loss().has_logistic()) {
    prediction.classes_ = {ClassName(model.classes().positive(), "1"),
                           ClassName(model.classes().negative(), "-1")};
  }
  SCNPG_ASSIGN_OR_RETURN(const Coefficients coefficients,
                         At(data->info.name(), CoefficientsFor(model, data->content)));
  prediction.predictors_ = LinearPredictor(data->content.features, coefficients);
  SCNPG_RETURN_IF_ERROR(prediction.AddOffsets(request, model, offsets.get(), *data));

  // What was found in a stored dataset spoke of fitting it.
  if (!data->is_stored) AddWarnings(data->info.notes(), prediction.warnings_);
  if (const auto dropped = std::ssize(data->content.dropped_rows); dropped > 0) {
    *prediction.warnings_.Add() = MakeWarning(
        "suspect_data", absl::StrCat(data->info.name(), " lost ", Counted(dropped, "row"),
                                     " with missing values when it was read, so the predictions "
                                     "do not line up with the rows of its file"));
  }
  return prediction;
}

// `sent` is the dataset that the request's offsets name, if they name one.
absl::Status Prediction::AddOffsets(const Request& request, const v1::Model& model,
                                    const StoredDataset* sent, const StoredDataset& data) {
  Notes notes;
  SCNPG_ASSIGN_OR_RETURN(
      std::vector<double> offsets,
      ValueSource("offset", request.offsets(), sent, data).NumbersForRows(notes));
  AddWarnings(notes.List(), warnings_);
  if (request.no_offset()) {
    if (offsets.empty()) return absl::OkStatus();
    return Fault(Reason::kInvalidRequest, "give either %s or %s, not both", Option("offset"),
                 Option("no_offset", "true"))
        .Of("offset");
  }
  if (offsets.empty()) offsets = OffsetsIn(data.content, model.origin()).value_or(offsets);
  if (offsets.empty() && model.origin().has_offsets()) {
    *warnings_.Add() = MakeWarning(
        "missing_offset",
        absl::StrCat(DescribeOffsets(model.origin()),
                     ", and these rows have none, so they are "
                     "predicted with an offset of 0; give theirs with ",
                     Option("offset"), ", or ask for this with ", Option("no_offset", "true")));
  }
  SCNPG_RETURN_IF_ERROR(AtOption("offset", CheckValues(offsets, Infinities::kRefused)));
  std::ranges::transform(offsets, predictors_, predictors_.begin(), std::plus());
  return absl::OkStatus();
}

absl::StatusOr<Response> Prediction::Next() {
  const bool json = output_ == Request::OUTPUT_JSON;
  Response rows;
  rows.set_answer(answer_);
  if (row_ == 0) *rows.mutable_warnings() = warnings_;
  if (row_ == 0 && json) rows.set_text("{\n  \"predictions\": [");
  for (int64_t bytes = 0; row_ < predictors_.size() && bytes < kPieceBytes; ++row_) {
    bytes += output_ == Request::OUTPUT_UNSPECIFIED
                 ? AddNumbers(predictors_[row_], rows)
                 : AddText(predictors_[row_], *rows.mutable_text());
  }
  if (done() && json) {
    absl::StrAppend(rows.mutable_text(), "\n  ]",
                    warnings_.empty() ? "" : ",\n  \"warnings\": " + WarningsJson(warnings_),
                    "\n}\n");
  }
  return rows;
}

int64_t Prediction::AddNumbers(double predictor, Response& rows) const {
  rows.add_predictors(predictor);
  rows.add_means(ExpectedResponse(*loss_, predictor));
  if (!classes_) return kBytesPerRow;
  rows.add_classes(ClassOf(predictor));
  return kBytesPerRow + std::ssize(ClassOf(predictor));
}

int64_t Prediction::AddText(double predictor, std::string& text) const {
  const bool json = output_ == Request::OUTPUT_JSON;
  const double number =
      answer_ == Response::ANSWER_MEANS ? ExpectedResponse(*loss_, predictor) : predictor;
  const auto as_text = json ? JsonNumber : Exact;
  const std::string cell = answer_ == Response::ANSWER_CLASSES
                               ? ClassText(ClassOf(predictor), output_)
                               : as_text(number);
  const int64_t before = std::ssize(text);
  if (json) {
    absl::StrAppend(&text, row_ == 0 ? "" : ",", "\n    ", cell);
  } else {
    absl::StrAppend(&text, cell, "\n");
  }
  return std::ssize(text) - before;
}

}  // namespace scnpg::server
