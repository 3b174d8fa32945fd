#include "server/store/upload_reading.h"

#include "server/base/errors.h"
#include "server/ingest/matrices.h"

namespace scnpg::server {
namespace {

// The cells of one row must fit into a message.
constexpr int kMostIdColumns = 100;

// Builds a model with all the features of training data that has no coding. It stands in for any
// model of that data.
std::shared_ptr<const v1::Model> ModelOfAll(const Dataset& training) {
  auto model = std::make_shared<v1::Model>();
  model->set_feature_count(training.features.columns());
  v1::Coefficients& features = *model->mutable_coefficients();
  for (int64_t feature = 0; feature < model->feature_count(); ++feature) {
    features.add_indices(feature);
    features.add_names(training.FeatureName(feature));
    features.add_means(MeanOfColumn(training.features, feature));
  }
  return model;
}

void ReadAsTest(const Dataset& training, Reading& reading) {
  reading.role = Role::kTest;
  reading.remembered = training.remembered;
  reading.file.clear_like();
  if (!training.coding) {
    // Building the model costs a pass over the data, so it is done only if its names, width or
    // means are needed.
    const bool needed = !training.feature_names.empty() || reading.remembered.transpose() ||
                        reading.file.missing() == v1::MISSING_MEAN ||
                        reading.remembered.missing() == v1::MISSING_MEAN;
    if (needed) reading.model = ModelOfAll(training);
    return;
  }
  *reading.file.mutable_coding() = *training.coding;
  for (size_t place = 0; place < training.side_names.size(); ++place) {
    reading.side_columns.push_back(training.SideColumn(place));
  }
}

absl::Status ReadForPrediction(const v1::PredictRequest& request,
                               std::shared_ptr<const v1::Model> model, Reading& reading) {
  v1::DataFile& file = reading.file;
  if (file.missing() == v1::MISSING_DROP) {
    return Fault(Reason::kInvalidRequest, "with %s, predictions would not line up with the rows",
                 Option("missing", "drop"))
        .Of("missing")
        .Remedy("use %s", Option("missing", "mean"));
  }
  if (request.id_columns_size() > kMostIdColumns) {
    return Fault(Reason::kInvalidRequest, "%s has %d names, but may have %d", Option("id_columns"),
                 request.id_columns_size(), kMostIdColumns)
        .Of("id_columns");
  }
  reading.id_columns.assign(request.id_columns().begin(), request.id_columns().end());
  reading.role = Role::kPrediction;
  reading.remembered = model->origin().reading();
  file.set_no_target(true);
  file.clear_targets();
  file.clear_like();
  if (model->has_coding()) *file.mutable_coding() = model->coding();
  if (request.offsets().has_column()) file.add_side_columns(request.offsets().column());
  const bool own_offsets =
      request.offsets().kind_case() == v1::Values::KIND_NOT_SET && !request.no_offset();
  if (own_offsets && model->origin().has_offset_column())
    reading.side_columns = {model->origin().offset_column()};
  if (request.strata().has_column()) {
    reading.strata_column = request.strata().column();
    file.add_side_columns(reading.strata_column);
  } else if (!request.times().empty() && !request.has_strata() &&
             model->origin().has_strata_column()) {
    reading.strata_column = model->origin().strata_column().name();
    reading.side_columns.push_back(model->origin().strata_column());
  }
  reading.model = std::move(model);
  return absl::OkStatus();
}

absl::Status RefuseNegative(const char* option, int64_t count) {
  if (count >= 0) return absl::OkStatus();
  return Fault(Reason::kInvalidRequest, "%s is %d, but must not be negative", Option(option), count)
      .Of(option);
}

}  // namespace

absl::StatusOr<Reading> ReadingOf(const Caller& caller,
                                  const v1::UploadDatasetRequest::Header& header,
                                  const ReadOptions& options, DatasetStore& store,
                                  const ModelFinder& find_model) {
  const v1::DataFile& file = header.source().file();
  SCNPG_RETURN_IF_ERROR(RefuseNegative("skip_lines", file.dialect().skip_lines()));
  SCNPG_RETURN_IF_ERROR(RefuseNegative("skip_footer", file.dialect().skip_footer()));
  Reading reading{file, options, file.has_coding() ? Role::kPrediction : Role::kTraining,
                  header.inspect_only()};
  if (header.has_prediction()) {
    SCNPG_ASSIGN_OR_RETURN(std::shared_ptr<const v1::Model> model, find_model(header.prediction()));
    SCNPG_RETURN_IF_ERROR(ReadForPrediction(header.prediction(), std::move(model), reading));
  } else if (file.has_like_dataset_id()) {
    SCNPG_ASSIGN_OR_RETURN(const DatasetPtr training,
                           At("like_dataset_id", store.Load(caller, file.like_dataset_id())));
    ReadAsTest(training->content, reading);
  }
  return reading;
}

}  // namespace scnpg::server
