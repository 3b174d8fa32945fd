#include "server/task/plan_scorer.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/task/file_rows.h"
#include "server/task/model.h"
#include "server/task/offsets.h"
#include "server/task/plan_data.h"
#include "server/task/survival.h"

namespace scnpg::server {
namespace {

// Adds the rows in which a side column has gaps to those that are not scored.
absl::Status NoteGaps(const std::vector<double>& values, const char* use, const v1::Column& column,
                      Plan& plan, Scorer::Rows& rows) {
  const std::vector<int64_t> gaps = RowsWithGaps(values);
  const std::string name = Quoted(column.name());
  if (gaps.size() == values.size())
    return Error(Reason::kInvalidData, "its %s %s has no numbers", use, name);
  if (gaps.empty()) return absl::OkStatus();
  plan.notes.Warn("%s without a number for the %s %s went unscored",
                  Counted(std::ssize(gaps), "test row"), use, name);
  std::vector<int64_t> all;
  std::ranges::set_union(rows.unscored, gaps, std::back_inserter(all));
  rows.unscored = std::move(all);
  return absl::OkStatus();
}

absl::Status TakeResponse(List response, Plan& plan, Problem& rows) {
  const bool several = plan.problem.response_count > 1;
  SCNPG_RETURN_IF_ERROR(MatchToOutputs(several ? Outputs(plan.outputs) : Outputs(), response));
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
  return absl::OkStatus();
}

absl::Status TakeOffsets(Plan& plan, Scorer::Rows& rows) {
  if (std::optional<std::vector<double>> offsets = OffsetsIn(*rows.data, plan.origin)) {
    rows.problem.offsets = *std::move(offsets);
    return NoteGaps(rows.problem.offsets, "offset", plan.origin.offset_column(), plan, rows);
  }
  if (!plan.origin.has_offsets()) return absl::OkStatus();
  std::string text = DescribeOffsets(plan.origin) + ", and the test rows are scored without any";
  if (plan.outputs.empty()) {
    text +=
        "; to score them with theirs, give " + Option("offset") + " a column that both tables have";
  }
  plan.warnings.push_back(MakeWarning("missing_offset", text));
  return absl::OkStatus();
}

// Returns the events, entries or strata of the test rows for a Cox fit. They can come only from a
// column of the test data.
absl::StatusOr<List> ColumnFor(const char* option, const v1::Column& trained, Plan& plan,
                               Scorer::Rows& rows) {
  std::optional<List> list = ColumnIn(*rows.data, trained);
  if (!list) {
    return Fault(Reason::kInvalidRequest, "its rows cannot be scored without %s",
                 trained.name().empty() ? "their own values for " + Option(option)
                                        : "the column " + Quoted(trained.name()))
        .Remedy("give %s a column that both tables have", Option(option));
  }
  SCNPG_RETURN_IF_ERROR(NoteGaps(list->values, option, trained, plan, rows));
  return *std::move(list);
}

// Checks that each test row enters before its time. The solver checks this for the training rows.
absl::Status CheckIntervals(const Problem& rows) {
  for (int64_t row = 0; row < std::ssize(rows.entries); ++row) {
    if (std::isnan(rows.entries[row]) || rows.entries[row] < rows.response[row]) continue;
    return Fault(Reason::kInvalidData,
                 "the entry in row %d is %s, but must be before the row's time, which is %s",
                 row + 1, FormatNumber(rows.entries[row]), FormatNumber(rows.response[row]))
        .In({.row = row + 1});
  }
  return absl::OkStatus();
}

absl::Status TakeSurvival(Plan& plan, Scorer::Rows& rows) {
  const v1::Origin& origin = plan.origin;
  if (!plan.problem.events.empty()) {
    SCNPG_ASSIGN_OR_RETURN(const List list, ColumnFor("event", origin.event_column(), plan, rows));
    SCNPG_ASSIGN_OR_RETURN(rows.problem.events, EventsOf(list));
  }
  if (!plan.problem.entries.empty()) {
    SCNPG_ASSIGN_OR_RETURN(List list, ColumnFor("entry", origin.entry_column(), plan, rows));
    rows.problem.entries = std::move(list.values);
    SCNPG_RETURN_IF_ERROR(CheckIntervals(rows.problem));
  }
  if (!plan.problem.strata.empty()) {
    SCNPG_ASSIGN_OR_RETURN(List list, ColumnFor("strata", origin.strata_column(), plan, rows));
    rows.problem.strata = StrataOf(std::move(list)).places;
  }
  return absl::OkStatus();
}

absl::Status PlanScorer(const Task& task, Plan& plan) {
  const StoredDataset& test = *task.datasets.at(task.spec.test_dataset().id());
  SCNPG_ASSIGN_OR_RETURN(
      List response, ResponseFor(task, test, "test_labels", task.spec.test_labels(), plan.notes));
  if (response.values.empty()) {
    return Fault(Reason::kInvalidRequest, "it has no response to score against")
        .Remedy("give it the training data's column, or use %s", Option("test_labels"));
  }
  SCNPG_RETURN_IF_ERROR(CheckFeaturesMatch(TrainingData(task).content, test.content));
  Scorer::Rows rows{&test.content};
  rows.problem.loss = plan.problem.loss;
  rows.problem.response_count = plan.problem.response_count;
  SCNPG_RETURN_IF_ERROR(TakeResponse(std::move(response), plan, rows.problem));
  SCNPG_RETURN_IF_ERROR(TakeOffsets(plan, rows));
  SCNPG_RETURN_IF_ERROR(TakeSurvival(plan, rows));
  if (std::ssize(rows.unscored) == test.content.features.rows())
    return Error(Reason::kInvalidData, "each of its rows lacks a value that its score needs");
  plan.scorer.emplace(std::move(rows));
  return absl::OkStatus();
}

}  // namespace

absl::Status PlanTestData(const Task& task, Plan& plan) {
  if (task.spec.has_test_dataset()) {
    const Dataset& test = task.datasets.at(task.spec.test_dataset().id())->content;
    return AtOption("test", InRowsOfFile(PlanScorer(task, plan), test));
  }
  if (!task.spec.has_test_labels()) return absl::OkStatus();
  return Fault(Reason::kInvalidRequest, "%s goes only with %s", Option("test_labels"),
               Option("test"))
      .Of("test_labels");
}

absl::Status PlanTruth(const Task& task, Plan& plan) {
  const Dataset& data = TrainingData(task).content;
  const int64_t features = data.features.columns();
  if (task.spec.truth().kind_case() == v1::Values::KIND_NOT_SET) {
    if (!data.signal.empty() && plan.outputs.empty()) plan.truth.emplace(data.signal, features);
    return absl::OkStatus();
  }
  SCNPG_ASSIGN_OR_RETURN(
      const std::vector<double> values,
      SourceOf(task, "truth", task.spec.truth()).NumbersForFeatures(0, plan.notes, plan.outputs));
  const int64_t length = std::ssize(values) / std::max<int64_t>(1, std::ssize(plan.outputs));
  if (length != features) {
    return Fault(Reason::kInvalidRequest, "%s has %s, but the data has %s", Option("truth"),
                 Counted(length, plan.outputs.empty() ? "value" : "row"),
                 Counted(features, "feature"))
        .Of("truth")
        .Remedy(
            "give each feature's coefficient without the intercept, or name those that are "
            "not 0");
  }
  const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
  if (bad != values.end()) {
    return Fault(Reason::kInvalidData, "%s has %s for the feature %s, but needs a finite number",
                 Option("truth"), std::isnan(*bad) ? "no value" : FormatNumber(*bad),
                 Quoted(data.FeatureName((bad - values.begin()) % features)))
        .Of("truth");
  }
  plan.truth.emplace(values, features);
  return absl::OkStatus();
}

}  // namespace scnpg::server
