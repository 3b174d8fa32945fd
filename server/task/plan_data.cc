#include "server/task/plan_data.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "proto/words.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/matrices.h"
#include "server/ingest/values.h"
#include "server/task/loss_hints.h"
#include "server/task/survival.h"
#include "server/task/unpenalized.h"

namespace scnpg::server {
namespace {

ValueSource SourceFor(const Task& task, const std::string& option, const v1::Values& values,
                      const StoredDataset& data) {
  return {option, values,
          values.has_dataset_id() ? task.datasets.at(values.dataset_id()).get() : nullptr, data};
}

bool IsGiven(const v1::Values& values) { return values.kind_case() != v1::Values::KIND_NOT_SET; }

absl::Status PlanResponse(const Task& task, Plan& plan) {
  SCNPG_ASSIGN_OR_RETURN(const List response, TrainingResponse(task, plan.notes));
  if (response.values.empty()) {
    const bool table = TrainingData(task).content.coding.has_value();
    return Fault(Reason::kInvalidRequest, "the data has no response to fit")
        .Of("labels")
        .Remedy("give one with %s%s", Option("labels"),
                table ? ", or name its column with " + Option("target") + " when the file is read"
                      : "");
  }
  plan.origin.set_response(response.heading);
  plan.origin.set_response_is_default(!task.spec.has_labels() &&
                                      TrainingData(task).content.response_is_default);
  const v1::Loss& loss = task.spec.problem().loss();
  if (response.width() > 1 && !FitsSeveralResponses(loss)) {
    return Fault(Reason::kInvalidLabels, "the %s loss fits one response, but there are %d: %s",
                 KindWord(loss), response.width(), QuotedList(response.columns))
        .Of("loss")
        .Remedy("give it one, or fit all with %s or %s", Option("loss", "squared"),
                Option("loss", "huber"));
  }
  plan.problem.response_count = static_cast<int>(response.width());
  plan.outputs = response.columns;
  if (!Classifies(loss)) {
    SCNPG_ASSIGN_OR_RETURN(plan.problem.response, NumericResponse(response));
    return absl::OkStatus();
  }
  SCNPG_ASSIGN_OR_RETURN(plan.coding, LabelCoding::Fit(response, loss));
  SCNPG_ASSIGN_OR_RETURN(plan.problem.response, plan.coding->Encode(response));
  if (loss.has_multinomial()) plan.outputs = plan.coding->labels();
  return absl::OkStatus();
}

absl::Status CheckSurvivalOptions(const v1::Problem& given) {
  if (given.loss().has_cox()) {
    if (IsGiven(given.events())) return absl::OkStatus();
    return Fault(Reason::kInvalidRequest,
                 "the Cox loss must know which times are those of events, and which are censored")
        .Of("event")
        .Remedy("give 1 or 0 for each row with %s", Option("event"));
  }
  for (const auto& [option, values] :
       {std::pair("event", &given.events()), std::pair("entry", &given.entries()),
        std::pair("strata", &given.strata())}) {
    if (!IsGiven(*values)) continue;
    return Fault(Reason::kInvalidRequest, "%s goes only with %s, but the loss is %s",
                 Option(option), Option("loss", "cox"), KindWord(given.loss()))
        .Of(option);
  }
  return absl::OkStatus();
}

// Events that came as a list may still be among the features, where they would predict themselves.
void WarnOfLeakedEvents(const Dataset& data, const std::vector<double>& events, Notes& notes) {
  const auto count = std::ranges::count(events, 1);
  constexpr int64_t kFirstEntries = 32;
  // The number of a column's ones, or -1 if an entry is not its row's event.
  const auto ones = [&](const Column& column) {
    int64_t found = 0;
    ForEachEntry(column, [&](int64_t row, double value) {
      found = found < 0 || value != events[row] ? -1 : found + static_cast<int64_t>(value);
    });
    return found;
  };
  for (int64_t j = 0; j < data.features.columns() && count > 0; ++j) {
    // Nearly every other column differs in its first rows, which saves a pass over the matrix.
    Column head = data.features.column(j);
    head.size = std::min<int64_t>(head.size, kFirstEntries);
    if (ones(head) < 0 || ones(data.features.column(j)) != count) continue;
    notes.Warn("the feature %s is the same as %s, and so tells the model the outcome; leave it out",
               Quoted(data.FeatureName(j)), Option("event"));
  }
}

absl::Status PlanSurvival(const Task& task, Plan& plan) {
  const v1::Problem& given = task.spec.problem();
  SCNPG_ASSIGN_OR_RETURN(const List events,
                         SourceOf(task, "event", given.events()).ForRows(plan.notes));
  SCNPG_ASSIGN_OR_RETURN(plan.problem.events, EventsOf(events));
  WarnOfLeakedEvents(TrainingData(task).content, plan.problem.events, plan.notes);
  SCNPG_ASSIGN_OR_RETURN(plan.problem.entries,
                         SourceOf(task, "entry", given.entries()).NumbersForRows(plan.notes));
  SCNPG_ASSIGN_OR_RETURN(List labels, SourceOf(task, "strata", given.strata()).ForRows(plan.notes));
  SCNPG_RETURN_IF_ERROR(AtOption("strata", CheckValues(labels.values, Infinities::kRefused)));
  Strata strata = StrataOf(std::move(labels));
  plan.problem.strata = std::move(strata.places);
  plan.strata = std::move(strata.names);
  return absl::OkStatus();
}

// Numbers the groups as they come. A feature without a label is a group of its own.
absl::StatusOr<std::vector<double>> GroupsOf(const Task& task, Notes& notes) {
  const v1::Groups& given = task.spec.problem().groups();
  if (given.has_columns()) {
    const std::vector<int> columns = ColumnsOfFeatures(TrainingData(task).content);
    return std::vector<double>(columns.begin(), columns.end());
  }
  if (!IsGiven(given.labels())) return std::vector<double>();
  SCNPG_ASSIGN_OR_RETURN(std::vector<double> groups,
                         SourceOf(task, "groups", given.labels()).LabelsForFeatures(notes));
  absl::flat_hash_map<double, double> numbers;
  double next = 0;
  for (double& label : groups) {
    label = std::isnan(label) ? next : numbers.try_emplace(label, next).first->second;
    if (label == next) ++next;
  }
  return groups;
}

void DescribeOrigin(const Task& task, Plan& plan) {
  const StoredDataset& training = TrainingData(task);
  const v1::Problem& given = task.spec.problem();
  v1::Origin& origin = plan.origin;
  origin.set_dataset_id(training.info.id());
  origin.set_dataset_name(training.info.name());
  origin.set_version(SCNPG_VERSION);
  *origin.mutable_reading() = training.content.remembered;
  origin.set_has_offsets(
      given.offsets().has_column() ||
      std::ranges::any_of(plan.problem.offsets, [](double x) { return x != 0; }));
  const auto remember = [&](const v1::Values& values, v1::Column* (v1::Origin::*field)()) {
    if (!values.has_column()) return;
    v1::Column& column = *(origin.*field)();
    column = training.content.SideColumn(*training.content.FindSideColumn(values.column()));
    // So many levels would not fit into a message, and they serve only to mend the spelling of new
    // rows.
    if (column.level_count() > kMostOutputs) column.clear_levels();
  };
  remember(given.offsets(), &v1::Origin::mutable_offset_column);
  remember(given.events(), &v1::Origin::mutable_event_column);
  remember(given.entries(), &v1::Origin::mutable_entry_column);
  remember(given.strata(), &v1::Origin::mutable_strata_column);
}

}  // namespace

const StoredDataset& TrainingData(const Task& task) {
  return *task.datasets.at(task.spec.dataset().id());
}

ValueSource SourceOf(const Task& task, const std::string& option, const v1::Values& values) {
  return SourceFor(task, option, values, TrainingData(task));
}

absl::StatusOr<List> ResponseFor(const Task& task, const StoredDataset& data,
                                 const std::string& option, const v1::Values& labels,
                                 Notes& notes) {
  const Dataset& own = data.content;
  if (!IsGiven(labels)) {
    List list = ResponseOf(data.info.name(), own);
    // A dataset of the first release names it only in its coding.
    if (list.heading.empty() && list.width() == 1 && own.coding)
      list.heading = own.coding->response().name();
    return list;
  }
  if (own.response_is_default) {
    notes.Warn(
        "the last column of %s, %s, was taken for its response when it was uploaded, and so is no "
        "feature; if it should be one, upload it with %s",
        data.info.name(), Quoted(own.response_name), Option("no_target", "true"));
  }
  SCNPG_ASSIGN_OR_RETURN(List list, SourceFor(task, option, labels, data).ColumnsForRows(notes));
  SCNPG_RETURN_IF_ERROR(
      AtOption(option, CheckValues(list.values, Infinities::kRefused, list.width())));
  if (list.heading.empty()) list.heading = "y";
  return list;
}

absl::StatusOr<List> TrainingResponse(const Task& task, Notes& notes) {
  return ResponseFor(task, TrainingData(task), "labels", task.spec.labels(), notes);
}

absl::Status PlanTrainingData(const Task& task, Plan& plan) {
  const v1::Problem& given = task.spec.problem();
  Problem& problem = plan.problem;
  problem.features = TrainingData(task).content.features;
  SCNPG_RETURN_IF_ERROR(CheckSurvivalOptions(given));
  SCNPG_RETURN_IF_ERROR(PlanResponse(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanSurvival(task, plan));
  if (given.loss().has_quadratic()) {
    SCNPG_ASSIGN_OR_RETURN(problem.smooth, QuadraticForm(problem.features, problem.response));
  }
  const auto for_features = [&](const char* option, const v1::Values& values, double otherwise) {
    return SourceOf(task, option, values).NumbersForFeatures(otherwise, plan.notes);
  };
  SCNPG_ASSIGN_OR_RETURN(problem.weights,
                         SourceOf(task, "weights", given.weights()).NumbersForRows(plan.notes));
  SCNPG_ASSIGN_OR_RETURN(
      problem.offsets,
      SourceOf(task, "offset", given.offsets()).NumbersForRows(plan.notes, plan.outputs));
  SCNPG_ASSIGN_OR_RETURN(problem.penalty_factors,
                         for_features("penalty_factors", given.penalty_factors(), 1));
  SCNPG_ASSIGN_OR_RETURN(problem.lower_bounds,
                         for_features("lower", given.lower_bounds(), -INFINITY));
  SCNPG_ASSIGN_OR_RETURN(problem.upper_bounds,
                         for_features("upper", given.upper_bounds(), INFINITY));
  SCNPG_ASSIGN_OR_RETURN(problem.groups, GroupsOf(task, plan.notes));
  SCNPG_RETURN_IF_ERROR(FreeUnpenalized(given, TrainingData(task).content, problem));
  DescribeOrigin(task, plan);
  WarnOfUnsuitedLoss(given.loss(), TrainingData(task).content, plan);
  return absl::OkStatus();
}

}  // namespace scnpg::server
