#include <iostream>

#include "client/cli/backend.h"
#include "client/cli/commands.h"
#include "client/cli/json.h"
#include "client/cli/output_file.h"
#include "client/cpp/status_macros.h"

namespace scnpg::cli {
namespace {

v1::PredictRequest::Output OutputFor(const Arguments& arguments) {
  if (arguments.json) return v1::PredictRequest::OUTPUT_JSON;
  return IsCsv(arguments.output) ? v1::PredictRequest::OUTPUT_CSV
                                 : v1::PredictRequest::OUTPUT_LINES;
}

absl::StatusOr<v1::PredictRequest> MakeRequest(const Arguments& arguments, Backend& backend) {
  backend.set_purpose(v1::PURPOSE_PREDICTION);
  v1::PredictRequest request = arguments.prediction;
  request.set_output(OutputFor(arguments));
  if (IsId(arguments.model)) {
    ASSIGN_OR_RETURN(*request.mutable_job_id(), backend.JobId(arguments.model));
  } else {
    ASSIGN_OR_RETURN(*request.mutable_model_id(), backend.ModelId(arguments.model, request.at()));
  }
  DataArgument data = arguments.data;
  if (!arguments.offsets.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_offsets(), backend.RowValues(arguments.offsets, data));
  }
  if (!arguments.strata.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_strata(), backend.RowValues(arguments.strata, data));
  }
  data.prediction = request;
  ASSIGN_OR_RETURN(*request.mutable_dataset(),
                   backend.Dataset(data, /*seed=*/0, {.scales = false}));
  return request;
}

}  // namespace

absl::Status Predict(const Arguments& arguments) {
  return Backend::With(arguments, Backend::Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(v1::PredictRequest request, MakeRequest(arguments, backend));
    ASSIGN_OR_RETURN(v1::PredictResponse rows, backend.Predict(std::move(request)));
    backend.progress().ShowWarnings(rows.warnings());
    std::string text = std::move(*rows.mutable_text());
    if (arguments.json) text = WithWarningsInFlags(std::move(text), rows.warnings());
    if (!arguments.output.empty()) return WriteOutput(arguments.output, text);
    std::cout << text;
    return absl::OkStatus();
  });
}

}  // namespace scnpg::cli
