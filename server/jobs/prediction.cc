#include "server/jobs/prediction.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/export/json_keys.h"
#include "server/export/text_cells.h"
#include "server/task/labels.h"
#include "server/task/model.h"
#include "server/task/warnings.h"

namespace scnpg::server {
namespace {

using Request = v1::PredictRequest;
using Response = v1::PredictResponse;

// On the wire, at most: the tag and length of a class.
constexpr int64_t kBytesPerClass = 4;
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

// The name of a class or a column.
std::string NameText(const std::string& name, Request::Output output) {
  if (output == Request::OUTPUT_JSON) return JsonString(name);
  return output == Request::OUTPUT_CSV ? CsvLabel(name) : Printable(name, SIZE_MAX);
}

// Writes the cells of one row as `text_of` does, and parts them as `output` wants.
template <typename Cell, typename TextOf>
std::string Joined(const std::vector<Cell>& cells, Request::Output output, TextOf text_of) {
  const char* separator = output == Request::OUTPUT_CSV ? "," : "\t";
  if (output == Request::OUTPUT_JSON) separator = ", ";
  return absl::StrJoin(cells, separator,
                       [&](std::string* text, const Cell& cell) { *text += text_of(cell); });
}

// Opens those that were not uploaded for this call, and so are not in `data` yet.
absl::Status OpenStored(const Request& request, DatasetStore& datasets, PredictedRows::Data& data) {
  if (data.rows == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(data.rows, At("dataset", datasets.Open(request.dataset())));
  }
  const auto open = [&](const char* option, const v1::Values& values, DatasetPtr& list) {
    if (list != nullptr || !values.has_dataset_id()) return absl::OkStatus();
    SCNPG_ASSIGN_OR_RETURN(list, AtOption(option, datasets.Load(values.dataset_id())));
    return absl::OkStatus();
  };
  SCNPG_RETURN_IF_ERROR(open("offset", request.offsets(), data.offsets));
  return open("strata", request.strata(), data.strata);
}

void WarnOfReading(const StoredDataset& data, PredictedRows::Warnings& warnings) {
  // What was found in a stored dataset spoke of fitting it.
  if (!data.is_stored) AddWarnings(data.info.notes(), warnings);
  if (const auto dropped = std::ssize(data.content.dropped_rows); dropped > 0) {
    *warnings.Add() = MakeWarning(
        "suspect_data", absl::StrCat(data.info.name(), " lost ", Counted(dropped, "row"),
                                     " with missing values when it was read, so the predictions "
                                     "do not line up with the rows of its file"));
  }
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
  SCNPG_RETURN_IF_ERROR(At(file->info.name(), CheckModel(*file->content.model)));
  return std::shared_ptr<const v1::Model>(file, &*file->content.model);
}

absl::StatusOr<Prediction> Prediction::Compute(const Request& request, JobManager& jobs,
                                               DatasetStore& datasets) {
  // First, so that they are dropped however the call ends.
  const absl::StatusOr<std::shared_ptr<const v1::Model>> found = FindModel(request, jobs, datasets);
  PredictionRows& waiting = datasets.prediction_rows();
  waiting.Take(request.model_id());
  PredictedRows::Data data = {waiting.Take(request.dataset().id()),
                              waiting.Take(request.offsets().dataset_id()),
                              waiting.Take(request.strata().dataset_id())};
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  SCNPG_RETURN_IF_ERROR(found.status());
  const v1::Model& model = **found;
  SCNPG_RETURN_IF_ERROR(OpenStored(request, datasets, data));
  SCNPG_ASSIGN_OR_RETURN(const Response::Answer answer, AnswerTo(request, model.loss()));

  const int64_t predictors = data.rows->info.row_count() * std::max(1, model.outputs_size());
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim memory,
                         jobs.call_memory().Reserve(kHeldBytesPerPredictor * predictors));
  PredictedRows::Warnings warnings;
  SCNPG_ASSIGN_OR_RETURN(PredictedRows rows,
                         PredictedRows::Compute(model, request, data, warnings));
  WarnOfReading(*data.rows, warnings);
  Prediction prediction(std::move(memory), std::move(rows));
  prediction.answer_ = answer;
  prediction.output_ = request.output();
  prediction.warnings_ = std::move(warnings);
  return prediction;
}

absl::StatusOr<Response> Prediction::Next() {
  Response rows;
  rows.set_answer(answer_);
  if (row_ == 0) {
    *rows.mutable_warnings() = warnings_;
    rows.mutable_columns()->Add(rows_.columns().begin(), rows_.columns().end());
    rows.set_text(Heading());
  }
  for (int64_t bytes = 0; !done() && bytes < kPieceBytes; ++row_) {
    bytes +=
        output_ == Request::OUTPUT_UNSPECIFIED ? AddNumbers(rows) : AddText(*rows.mutable_text());
  }
  if (done() && output_ == Request::OUTPUT_JSON) {
    absl::StrAppend(rows.mutable_text(), "\n  ]",
                    warnings_.empty() ? "" : ",\n  \"warnings\": " + WarningsJson(warnings_),
                    "\n}\n");
  }
  return rows;
}

std::string Prediction::Heading() const {
  if (output_ == Request::OUTPUT_UNSPECIFIED) return "";
  const std::string names = Joined(
      rows_.columns(), output_, [&](const std::string& name) { return NameText(name, output_); });
  if (output_ != Request::OUTPUT_JSON)
    return has_columns() && rows_.columns().size() > 1 ? names + "\n" : "";
  return absl::StrCat("{\n", has_columns() ? "  \"columns\": [" + names + "],\n" : "",
                      "  \"predictions\": [");
}

int64_t Prediction::AddNumbers(Response& rows) const {
  const std::vector<double> predictors = rows_.Predictors(row_);
  const std::vector<double> means = rows_.Means(row_);
  rows.mutable_predictors()->Add(predictors.begin(), predictors.end());
  rows.mutable_means()->Add(means.begin(), means.end());
  const auto bytes = static_cast<int64_t>(sizeof(double) * (predictors.size() + means.size()));
  if (rows_.classes().empty()) return bytes;
  const std::string& name = rows_.classes()[rows_.ClassOf(row_)];
  rows.add_classes(name);
  return bytes + kBytesPerClass + std::ssize(name);
}

int64_t Prediction::AddText(std::string& text) const {
  const bool json = output_ == Request::OUTPUT_JSON;
  const std::string cells =
      answer_ == Response::ANSWER_CLASSES
          ? NameText(rows_.classes()[rows_.ClassOf(row_)], output_)
          : Joined(answer_ == Response::ANSWER_MEANS ? rows_.Means(row_) : rows_.Predictors(row_),
                   output_, json ? JsonNumber : Exact);
  const int64_t before = std::ssize(text);
  if (json) {
    absl::StrAppend(&text, row_ == 0 ? "" : ",", "\n    ",
                    has_columns() ? "[" + cells + "]" : cells);
  } else {
    absl::StrAppend(&text, cells, "\n");
  }
  return std::ssize(text) - before;
}

}  // namespace scnpg::server
