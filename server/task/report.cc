#include "server/task/report.h"

#include <string>
#include <utility>

#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/ingest/matrices.h"
#include "server/store/job_result.h"
#include "server/task/defaults.h"
#include "server/task/model.h"
#include "server/task/to_proto.h"
#include "server/task/warnings.h"

namespace scnpg::server {

Report::Report(const Task& task, const Plan& plan)
    : task_(task),
      plan_(plan),
      training_(task.datasets.at(task.spec.dataset().id())->content),
      used_(training_.features.columns()) {}

absl::StatusOr<v1::Solution> Report::Add(const Solution& solution) {
  v1::Solution message = ToProto(solution);
  AddAgain(message);
  if (plan_.scorer) {
    SCNPG_ASSIGN_OR_RETURN(*message.mutable_test(), TestScore(message));
  }
  if (plan_.truth) plan_.truth->Judge(solution.coefficients, message);
  return message;
}

void Report::AddAgain(const v1::Solution& solution) {
  for (const int64_t feature : solution.coefficients().indices()) used_[feature] = true;
}

absl::StatusOr<v1::Score> Report::TestScore(const v1::Solution& solution) const {
  v1::Model model;
  if (training_.coding) {
    CopyWithout(*training_.coding, v1::Coding::kColumnsFieldNumber, *model.mutable_coding());
  }
  model.set_feature_count(training_.features.columns());
  model.set_intercept(solution.intercept());
  *model.mutable_intercepts() = solution.intercepts();
  v1::Coefficients& named = *model.mutable_coefficients() = solution.coefficients();
  for (const int64_t feature : named.indices()) named.add_names(training_.FeatureName(feature));
  return plan_.scorer->Score(model);
}

v1::Result Report::Rest(const Result& solved) const {
  v1::Result result;
  result.set_termination(ToProto(solved.termination));
  result.set_message(solved.message);
  result.set_selected(solved.selected);
  result.set_lambda_max(solved.lambda_max);
  result.set_lambda_ref(solved.lambda_ref);
  result.set_solve_seconds(solved.solve_seconds);
  result.set_feature_count(training_.features.columns());
  *result.mutable_origin() = plan_.origin;
  *result.mutable_origin()->mutable_problem() = Resolved(Outline(task_.spec), nullptr).problem();
  *result.mutable_loss() = result.origin().problem().loss();
  if (training_.coding) *result.mutable_coding() = UsedCoding(*training_.coding, used_);
  if (result.loss().has_logistic()) *result.mutable_classes() = plan_.coding->classes();
  result.mutable_outputs()->Add(plan_.outputs.begin(), plan_.outputs.end());
  if (solved.cross_validation) {
    *result.mutable_cross_validation() =
        ToProto(*solved.cross_validation, task_.spec.cross_validation().measure());
  }
  SetWarnings(task_, plan_, solved.warnings, result);
  return result;
}

storage::v1::Names Report::Names() const {
  storage::v1::Names names;
  for (int64_t feature = 0; feature < std::ssize(used_); ++feature) {
    if (!used_[feature]) continue;
    AddName(feature, training_.FeatureName(feature), names);
    if (!training_.coding) names.add_means(MeanOfColumn(training_.features, feature));
  }
  return names;
}

absl::StatusOr<v1::Result> Report::Whole(const Result& solved) {
  google::protobuf::RepeatedPtrField<v1::Solution> solutions;
  for (const Solution& solution : solved.solutions) {
    v1::Coefficients fresh;
    for (const int64_t feature : solution.coefficients.indices) {
      if (used_[feature]) continue;
      used_[feature] = true;
      fresh.add_names(training_.FeatureName(feature));
      if (!training_.coding) fresh.add_means(MeanOfColumn(training_.features, feature));
    }
    SCNPG_ASSIGN_OR_RETURN(v1::Solution message, Add(solution));
    message.mutable_coefficients()->MergeFrom(fresh);
    solutions.Add(std::move(message));
  }
  v1::Result result = Rest(solved);
  result.mutable_solutions()->Swap(&solutions);
  return result;
}

}  // namespace scnpg::server
