#include "server/task/plan_data.h"

#include <algorithm>
#include <cmath>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/values.h"
#include "server/task/model.h"
#include "server/task/offsets.h"

namespace scnpg::server {
namespace {

ValueSource SourceFor(const Task& task, const std::string& option, const v1::Values& values,
                      const StoredDataset& data) {
  return {option, values,
          values.has_dataset_id() ? task.datasets.at(values.dataset_id()).get() : nullptr, data};
}

absl::StatusOr<List> ResponseOf(const Task& task, const StoredDataset& data,
                                const std::string& option, const v1::Values& labels, Notes& notes) {
  const Dataset& own = data.content;
  if (labels.kind_case() == v1::Values::KIND_NOT_SET) {
    // A dataset of the first release names it only in its coding.
    const std::string& name =
        own.response_name.empty() && own.coding ? own.coding->response().name() : own.response_name;
    return List{data.info.name(), own.response, own.label_names, {}, name};
  }
  if (own.response_is_default) {
    notes.Warn(
        "the last column of %s, %s, was taken for its response when it was uploaded, and so is no "
        "feature; if it should be one, upload it with %s",
        data.info.name(), Quoted(own.response_name), Option("no_target", "true"));
  }
  SCNPG_ASSIGN_OR_RETURN(List list, SourceFor(task, option, labels, data).ForRows(notes));
  SCNPG_RETURN_IF_ERROR(AtOption(option, CheckValues(list.values, Infinities::kRefused)));
  if (list.heading.empty()) list.heading = "y";
  return list;
}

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
  if (loss.has_logistic()) {
    SCNPG_ASSIGN_OR_RETURN(plan.coding, LabelCoding::Fit(response, loss.logistic()));
    SCNPG_ASSIGN_OR_RETURN(plan.problem.response, plan.coding->Encode(response));
  } else {
    SCNPG_ASSIGN_OR_RETURN(plan.problem.response, NumericResponse(response));
  }
  return absl::OkStatus();
}

void DescribeOrigin(const Task& task, Plan& plan) {
  const StoredDataset& training = TrainingData(task);
  v1::Origin& origin = plan.origin;
  origin.set_dataset_id(training.info.id());
  origin.set_dataset_name(training.info.name());
  origin.set_version(SCNPG_VERSION);
  *origin.mutable_reading() = training.content.remembered;
  origin.set_has_offsets(
      std::ranges::any_of(plan.problem.offsets, [](double x) { return x != 0; }));
  if (const v1::Values& offsets = task.spec.problem().offsets(); offsets.has_column()) {
    origin.set_has_offsets(true);
    *origin.mutable_offset_column() =
        training.content.SideColumn(*training.content.FindSideColumn(offsets.column()));
  }
}

absl::StatusOr<std::vector<double>> TestOffsets(const Dataset& test, Plan& plan) {
  std::optional<std::vector<double>> offsets = OffsetsIn(test, plan.origin);
  if (!offsets) {
    if (plan.origin.has_offsets()) {
      plan.warnings.push_back(MakeWarning(
          "missing_offset", DescribeOffsets(plan.origin) +
                                ", and the test rows are scored without any; to score them "
                                "with theirs, give " +
                                Option("offset") + " a column that both tables have"));
    }
    return std::vector<double>();
  }
  const auto is_gap = [](double offset) { return std::isnan(offset); };
  const auto gaps = std::ranges::count_if(*offsets, is_gap);
  const std::string name = Quoted(plan.origin.offset_column().name());
  if (gaps == std::ssize(*offsets))
    return Error(Reason::kInvalidData, "its offset %s has no numbers", name);
  if (gaps > 0)
    plan.notes.Warn("%s without a number for the offset %s went unscored",
                    Counted(gaps, "test row"), name);
  return *std::move(offsets);
}

absl::Status PlanScorer(const Task& task, Plan& plan) {
  const StoredDataset& test = *task.datasets.at(task.spec.test_dataset().id());
  SCNPG_ASSIGN_OR_RETURN(const List response, ResponseOf(task, test, "test_labels",
                                                         task.spec.test_labels(), plan.notes));
  if (response.values.empty()) {
    return Fault(Reason::kInvalidRequest, "it has no response to score against")
        .Remedy("give it the training data's column, or use %s", Option("test_labels"));
  }
  SCNPG_RETURN_IF_ERROR(CheckFeaturesMatch(TrainingData(task).content, test.content));
  Scorer::Rows rows{&test.content, {}};
  SCNPG_ASSIGN_OR_RETURN(rows.response,
                         plan.coding ? plan.coding->Encode(response) : NumericResponse(response));
  if (const auto unknown =
          plan.coding ? plan.coding->Unknown(response) : std::vector<std::string>();
      !unknown.empty()) {
    plan.warnings.push_back(
        MakeWarning("unknown_labels",
                    "the test rows have labels that the training rows lack, which count as "
                    "the negative class: " +
                        QuotedList(unknown)));
  }
  SCNPG_ASSIGN_OR_RETURN(rows.offsets, TestOffsets(test.content, plan));
  plan.scorer.emplace(std::move(rows), plan.problem.loss, plan.coding.has_value());
  return absl::OkStatus();
}

}  // namespace

const StoredDataset& TrainingData(const Task& task) {
  return *task.datasets.at(task.spec.dataset().id());
}

ValueSource SourceOf(const Task& task, const std::string& option, const v1::Values& values) {
  return SourceFor(task, option, values, TrainingData(task));
}

absl::StatusOr<List> TrainingResponse(const Task& task, Notes& notes) {
  return ResponseOf(task, TrainingData(task), "labels", task.spec.labels(), notes);
}

absl::Status PlanTrainingData(const Task& task, Plan& plan) {
  const v1::Problem& given = task.spec.problem();
  Problem& problem = plan.problem;
  problem.features = TrainingData(task).content.features;
  SCNPG_RETURN_IF_ERROR(PlanResponse(task, plan));
  if (given.loss().has_quadratic()) {
    SCNPG_ASSIGN_OR_RETURN(problem.smooth, QuadraticForm(problem.features, problem.response));
  }
  const auto for_rows = [&](const char* option, const v1::Values& values) {
    return SourceOf(task, option, values).NumbersForRows(plan.notes);
  };
  const auto for_features = [&](const char* option, const v1::Values& values, double otherwise) {
    return SourceOf(task, option, values).NumbersForFeatures(otherwise, plan.notes);
  };
  SCNPG_ASSIGN_OR_RETURN(problem.weights, for_rows("weights", given.weights()));
  SCNPG_ASSIGN_OR_RETURN(problem.offsets, for_rows("offset", given.offsets()));
  SCNPG_ASSIGN_OR_RETURN(problem.penalty_factors,
                         for_features("penalty_factors", given.penalty_factors(), 1));
  SCNPG_ASSIGN_OR_RETURN(problem.lower_bounds,
                         for_features("lower", given.lower_bounds(), -INFINITY));
  SCNPG_ASSIGN_OR_RETURN(problem.upper_bounds,
                         for_features("upper", given.upper_bounds(), INFINITY));
  DescribeOrigin(task, plan);
  return absl::OkStatus();
}

absl::Status PlanTestData(const Task& task, Plan& plan) {
  if (task.spec.has_test_dataset()) return AtOption("test", PlanScorer(task, plan));
  if (!task.spec.has_test_labels()) return absl::OkStatus();
  return Fault(Reason::kInvalidRequest, "%s goes only with %s", Option("test_labels"),
               Option("test"))
      .Of("test_labels");
}

}  // namespace scnpg::server
