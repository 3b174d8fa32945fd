#include <cmath>
#include <iostream>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/backend.h"
#include "client/cli/coefficient_table.h"
#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "client/cli/model_file.h"
#include "client/cli/output_file.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

// A label such as -1 is a number to a spreadsheet too, and no formula.
std::string LabelCell(absl::string_view label) {
  double number = 0;
  return absl::SimpleAtod(label, &number) && std::isfinite(number) ? client::Printable(label)
                                                                   : CsvCell(label);
}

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
  const bool csv = absl::EndsWithIgnoreCase(arguments.output, ".csv");
  return type == PredictionType::kClass
             ? Text(rows.classes(), csv ? LabelCell : client::Printable, arguments.json)
             : Text(rows.means(), Exact, arguments.json);
}

// Names the model in `request`, and returns its coding if it has one.
absl::StatusOr<std::optional<v1::Coding>> NameModel(const std::string& name, Backend& backend,
                                                    v1::PredictRequest& request) {
  if (!IsId(name)) {
    ASSIGN_OR_RETURN(*request.mutable_model(), ReadModelFile(name));
    return request.model().has_coding() ? std::optional(request.model().coding()) : std::nullopt;
  }
  ASSIGN_OR_RETURN(*request.mutable_job_id(), backend.JobId(name));
  // The coding comes with any solution, and the first is the smallest.
  ASSIGN_OR_RETURN(const v1::Result result, backend.client().GetSolution(request.job_id(), 0));
  return result.has_coding() ? std::optional(result.coding()) : std::nullopt;
}

absl::StatusOr<v1::PredictRequest> MakeRequest(const Arguments& arguments, Backend& backend) {
  if (arguments.data.reading.missing() == v1::MISSING_DROP) {
    return absl::InvalidArgumentError(
        "with --missing drop, predictions would not line up with the rows; use --missing mean");
  }
  v1::PredictRequest request;
  ASSIGN_OR_RETURN(const std::optional<v1::Coding> coding,
                   NameModel(arguments.model, backend, request));
  backend.set_purpose(v1::PURPOSE_PREDICTION);
  DataArgument data = arguments.data;
  if (IsFile(data.source)) data.reading.set_no_target(true);
  if (IsFile(data.source) && coding) *data.reading.mutable_coding() = *coding;
  if (!arguments.offsets.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_offsets(), backend.RowValues(arguments.offsets, data));
  }
  ASSIGN_OR_RETURN(const Backend::Located rows,
                   backend.Dataset(data, /*seed=*/0, {.scales = false}));
  *request.mutable_dataset() = rows.reference;
  return request;
}

}  // namespace

absl::Status Predict(const Arguments& arguments) {
  return Backend::With(arguments, Backend::Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(v1::PredictRequest request, MakeRequest(arguments, backend));
    ASSIGN_OR_RETURN(const v1::PredictResponse rows, backend.Predict(std::move(request)));
    ASSIGN_OR_RETURN(const std::string text, Render(rows, arguments));
    if (!arguments.output.empty()) return WriteOutput(arguments.output, text);
    std::cout << text;
    return absl::OkStatus();
  });
}

}  // namespace scnpg::cli
