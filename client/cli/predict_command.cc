#include <filesystem>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "client/cli/backend.h"
#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "client/cli/model_file.h"
#include "client/cli/output_file.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

template <typename Column, typename Format>
std::string Text(const Column& column, Format format, bool json) {
  if (json) return PredictionsJson(column);
  std::string lines;
  for (const auto& value : column) absl::StrAppend(&lines, format(value), "\n");
  return lines;
}

absl::StatusOr<std::string> Render(const v1::PredictResponse& rows, const Arguments& arguments) {
  const bool classifies = !rows.classes().empty();
  const PredictionType type = arguments.prediction_type.value_or(
      classifies ? PredictionType::kClass : PredictionType::kValue);
  if (type == PredictionType::kValue) {
    return Text(classifies ? rows.predictors() : rows.means(), Exact, arguments.json);
  }
  if (!classifies) {
    return absl::InvalidArgumentError(
        "only a model with the logistic loss has classes and probabilities; use --type value");
  }
  return type == PredictionType::kClass ? Text(rows.classes(), client::Printable, arguments.json)
                                        : Text(rows.means(), Exact, arguments.json);
}

absl::StatusOr<v1::PredictRequest> MakeRequest(const Arguments& arguments, Backend& backend) {
  v1::PredictRequest request;
  if (IsId(arguments.model)) {
    ASSIGN_OR_RETURN(*request.mutable_job_id(), backend.JobId(arguments.model));
  } else {
    ASSIGN_OR_RETURN(*request.mutable_model(), ReadModelFile(arguments.model));
  }
  if (!arguments.offsets.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_offsets(),
                     backend.Values(std::filesystem::path(arguments.offsets)));
  }
  ASSIGN_OR_RETURN(*request.mutable_dataset(), backend.Dataset(arguments.data, /*seed=*/0));
  return request;
}

}  // namespace

absl::Status Predict(const Arguments& arguments) {
  return Backend::With(arguments, Backend::Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::PredictRequest request, MakeRequest(arguments, backend));
    ASSIGN_OR_RETURN(const v1::PredictResponse rows, backend.client().Predict(request));
    ASSIGN_OR_RETURN(const std::string text, Render(rows, arguments));
    if (!arguments.output.empty()) return WriteOutput(arguments.output, text);
    std::cout << text;
    return absl::OkStatus();
  });
}

}  // namespace scnpg::cli
