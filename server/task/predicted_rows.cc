#include "server/task/predicted_rows.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "proto/words.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/values.h"
#include "server/task/from_proto.h"
#include "server/task/labels.h"
#include "server/task/model.h"
#include "server/task/offsets.h"
#include "server/task/values.h"
#include "server/task/warnings.h"
#include "solver/predict.h"

namespace scnpg::server {
namespace {

using Request = v1::PredictRequest;

// A row, and the names of its columns, must fit into one message.
constexpr int kMostTimes = 10'000;

std::string ClassName(const google::protobuf::RepeatedPtrField<std::string>& labels,
                      const char* otherwise) {
  return labels.empty() ? otherwise : absl::StrJoin(labels, ",");
}

absl::Status CheckTimes(const v1::Model& model, const Request& request) {
  if (request.times().empty()) {
    if (request.strata().kind_case() == v1::Values::KIND_NOT_SET) return absl::OkStatus();
    return Fault(Reason::kInvalidRequest,
                 "%s goes only with %s, since nothing but survival depends on a row's stratum",
                 Option("strata"), Option("times"))
        .Of("strata");
  }
  const auto refuse = [](const std::string& why) {
    return Fault(Reason::kInvalidRequest, "%s %s", Option("times"), why).Of("times");
  };
  if (!model.loss().has_cox())
    return refuse("is for a Cox model, but this one's loss is " + KindWord(model.loss()));
  if (model.baselines().empty() && !request.at().empty()) {
    return refuse("needs a baseline hazard, and a fit keeps one only for its own answer")
        .Remedy("leave out %s, or solve at that lambda", Option("at"));
  }
  if (model.baselines().empty()) return refuse("needs a baseline hazard, and the model has none");
  if (request.times_size() > kMostTimes)
    return refuse(absl::StrCat("has ", request.times_size(), ", but may have ", kMostTimes));
  for (const double time : request.times()) {
    if (!std::isfinite(time) || time < 0)
      return refuse(absl::StrFormat("has %g, but each must be finite and at least 0", time));
  }
  return absl::OkStatus();
}

// For each row, the place among `names` of its label in `list`.
absl::StatusOr<std::vector<int32_t>> PlacesOfStrata(const List& list,
                                                    const std::vector<std::string>& names) {
  SCNPG_RETURN_IF_ERROR(CheckValues(list.values, Infinities::kRefused));
  absl::flat_hash_map<std::string, int32_t> known;
  for (int32_t place = 0; place < std::ssize(names); ++place) known.emplace(names[place], place);
  std::vector<int32_t> places;
  for (const double value : list.values) {
    const auto [entry, fresh] = known.try_emplace(LabelOf(list, value));
    if (fresh) {
      const std::optional<size_t> place = FindLabel(names, entry->first);
      const int64_t row = std::ssize(places) + 1;
      if (!place) {
        return Fault(Reason::kInvalidData,
                     "row %d has the stratum %s%s, but the model has baselines only for %s", row,
                     Quoted(entry->first), DidYouMean(entry->first, names), ListLabels(names))
            .In({.row = row});
      }
      entry->second = static_cast<int32_t>(*place);
    }
    places.push_back(entry->second);
  }
  return places;
}

}  // namespace

absl::StatusOr<PredictedRows> PredictedRows::Compute(const v1::Model& model, const Request& request,
                                                     const Data& data, Warnings& warnings) {
  PredictedRows rows;
  SCNPG_RETURN_IF_ERROR(rows.DescribeOutputs(model));
  SCNPG_RETURN_IF_ERROR(rows.FindIds(request, data.rows));
  SCNPG_RETURN_IF_ERROR(CheckTimes(model, request));
  rows.rows_ = data.rows->content.features.rows();
  SCNPG_ASSIGN_OR_RETURN(const Coefficients coefficients,
                         At(data.rows->info.name(), CoefficientsFor(model, data.rows->content)));
  rows.predictors_ = LinearPredictor(data.rows->content.features, coefficients);
  SCNPG_RETURN_IF_ERROR(rows.AddOffsets(model, request, data, warnings));
  if (!request.times().empty())
    SCNPG_RETURN_IF_ERROR(rows.FindBaselines(model, request, data, warnings));
  return rows;
}

absl::StatusOr<PredictedRows> PredictedRows::HeldOut(const v1::Model& model,
                                                     std::span<const double> predictors,
                                                     Warnings& warnings) {
  PredictedRows rows;
  SCNPG_RETURN_IF_ERROR(rows.DescribeOutputs(model));
  rows.held_out_ = true;
  rows.rows_ = std::ssize(predictors) / rows.outputs_;
  rows.predictors_.assign(predictors.begin(), predictors.end());
  if (const auto lacking = std::ssize(RowsWithGaps(predictors, rows.outputs_)); lacking > 0) {
    *warnings.Add() = MakeWarning(
        "missing_predictions",
        absl::StrFormat("the held-out prediction is empty for %d of %s, where a row was left out "
                        "of the fit or its fold failed",
                        lacking, Counted(rows.rows_, "row")));
  }
  return rows;
}

absl::Status PredictedRows::DescribeOutputs(const v1::Model& model) {
  SCNPG_ASSIGN_OR_RETURN(loss_, At("model.loss", FromProto(model.loss())));
  outputs_ = std::max(1, model.outputs_size());
  columns_.assign(model.outputs().begin(), model.outputs().end());
  if (model.loss().has_multinomial()) classes_ = columns_;
  if (model.loss().has_logistic()) {
    classes_ = {ClassName(model.classes().negative(), "-1"),
                ClassName(model.classes().positive(), "1")};
  }
  return absl::OkStatus();
}

absl::Status PredictedRows::FindIds(const Request& request, const DatasetPtr& data) {
  if (request.id_columns().empty()) return absl::OkStatus();
  const std::vector<IdColumn>& copied = data->content.id_columns;
  if (!std::ranges::equal(request.id_columns(), copied, {}, {}, &IdColumn::alias)) {
    return Fault(Reason::kInvalidRequest,
                 "%s can copy only from a table that was uploaded for this prediction, and %s was "
                 "read without those columns",
                 Option("id_columns"), data->info.name())
        .Of("id_columns")
        .Remedy("predict from the table's file");
  }
  id_data_ = data;
  for (const IdColumn& column : copied) {
    id_columns_.push_back(column.cells.heading);
    ids_.push_back(column.cells.Split());
  }
  return absl::OkStatus();
}

absl::Status PredictedRows::AddOffsets(const v1::Model& model, const Request& request,
                                       const Data& data, Warnings& warnings) {
  Notes notes;
  SCNPG_ASSIGN_OR_RETURN(std::vector<double> offsets,
                         ValueSource("offset", request.offsets(), data.offsets.get(), *data.rows)
                             .NumbersForRows(notes, columns_));
  AddWarnings(notes.List(), warnings);
  if (request.no_offset()) {
    if (offsets.empty()) return absl::OkStatus();
    return Fault(Reason::kInvalidRequest, "give either %s or %s, not both", Option("offset"),
                 Option("no_offset", "true"))
        .Of("offset");
  }
  if (offsets.empty() && outputs_ == 1)
    offsets = OffsetsIn(data.rows->content, model.origin()).value_or(offsets);
  if (offsets.empty() && model.origin().has_offsets()) {
    *warnings.Add() = MakeWarning(
        "missing_offset",
        absl::StrCat(DescribeOffsets(model.origin()),
                     ", and these rows have none, so they are "
                     "predicted with an offset of 0; give theirs with ",
                     Option("offset"), ", or ask for this with ", Option("no_offset", "true")));
  }
  SCNPG_RETURN_IF_ERROR(AtOption("offset", CheckValues(offsets, Infinities::kRefused, outputs_)));
  std::ranges::transform(offsets, predictors_, predictors_.begin(), std::plus());
  return absl::OkStatus();
}

absl::Status PredictedRows::FindBaselines(const v1::Model& model, const Request& request,
                                          const Data& data, Warnings& warnings) {
  times_.assign(request.times().begin(), request.times().end());
  for (const double time : times_) columns_.push_back(FormatNumber(time));
  std::vector<std::string> names;
  for (const v1::BaselineHazard& baseline : model.baselines()) {
    names.push_back(baseline.stratum());
    baselines_.push_back(
        {.times = {baseline.times().begin(), baseline.times().end()},
         .log_hazards = {baseline.log_hazards().begin(), baseline.log_hazards().end()}});
  }

  Notes notes;
  SCNPG_ASSIGN_OR_RETURN(
      List list,
      ValueSource("strata", request.strata(), data.strata.get(), *data.rows).ForRows(notes));
  AddWarnings(notes.List(), warnings);
  const v1::Column& trained = model.origin().strata_column();
  if (list.values.empty()) list = ColumnIn(data.rows->content, trained).value_or(list);
  if (list.values.empty() && names.size() == 1) {
    strata_.resize(rows_);
    return absl::OkStatus();
  }
  if (list.values.empty()) {
    return Fault(Reason::kInvalidRequest,
                 "the model has a baseline hazard for each of %d strata, and these rows have %s",
                 names.size(),
                 trained.name().empty() ? "none" : "no column " + Quoted(trained.name()))
        .Of("strata")
        .Remedy("give theirs with %s", Option("strata"));
  }
  if (names.size() == 1 && names[0].empty()) {
    return Fault(Reason::kInvalidRequest, "the model was fitted without strata")
        .Of("strata")
        .Remedy("leave out %s", Option("strata"));
  }
  SCNPG_ASSIGN_OR_RETURN(strata_, AtOption("strata", PlacesOfStrata(list, names)));
  return absl::OkStatus();
}

std::vector<std::string_view> PredictedRows::Ids(int64_t row) const {
  std::vector<std::string_view> cells;
  cells.reserve(ids_.size());
  for (const std::vector<std::string_view>& column : ids_) cells.push_back(column[row]);
  return cells;
}

std::vector<double> PredictedRows::Predictors(int64_t row) const {
  std::vector<double> predictors(outputs_);
  for (int output = 0; output < outputs_; ++output)
    predictors[output] = predictors_[output * rows_ + row];
  return predictors;
}

std::vector<double> PredictedRows::Means(int64_t row) const {
  if (Lacks(row)) return Predictors(row);
  if (times_.empty()) return ExpectedResponses(*loss_, Predictors(row), outputs_);
  std::vector<double> survival = times_;
  for (double& entry : survival)
    entry = Survival(baselines_[strata_[row]], predictors_[row], entry);
  return survival;
}

size_t PredictedRows::ClassOf(int64_t row) const {
  if (outputs_ == 1) return predictors_[row] > 0 ? 1 : 0;
  const std::vector<double> predictors = Predictors(row);
  return std::ranges::max_element(predictors) - predictors.begin();
}

}  // namespace scnpg::server
