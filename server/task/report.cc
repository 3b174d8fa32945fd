#include "server/task/report.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/ingest/matrices.h"
#include "server/store/job_result.h"
#include "server/task/defaults.h"
#include "server/task/model.h"
#include "server/task/plan_data.h"
#include "server/task/stability.h"
#include "server/task/to_proto.h"
#include "server/task/warnings.h"

namespace scnpg::server {
namespace {

// As `Result.ratio`. Under the multinomial loss only the differences between classes are log odds.
const char* RatioOf(const v1::Loss& loss) {
  if (loss.has_logistic()) return "odds";
  if (loss.has_poisson() || loss.has_negative_binomial()) return "rate";
  if (loss.has_gamma() || loss.has_tweedie()) return "mean";
  return loss.has_cox() ? "hazard" : "";
}

void CountRows(const Problem& problem, v1::Result& result) {
  int64_t rows = 0;
  int64_t events = 0;
  for (int64_t row = 0; row < problem.features.rows(); ++row) {
    if (!problem.weights.empty() && problem.weights[row] == 0) continue;
    ++rows;
    if (!problem.events.empty() && problem.events[row] != 0) ++events;
  }
  result.set_row_count(rows);
  result.set_event_count(events);
}

// Names the candidates, and makes the result's problem that of the winner.
void AddTuning(const std::vector<Variant>& variants, v1::Result& result) {
  v1::CrossValidation& validation = *result.mutable_cross_validation();
  const int count = std::min(validation.candidates_size(), static_cast<int>(variants.size()));
  for (int k = 0; k < count; ++k) {
    validation.mutable_candidates(k)->mutable_settings()->Add(variants[k].settings.begin(),
                                                              variants[k].settings.end());
  }
  if (validation.winner() < std::ssize(variants))
    variants[validation.winner()].ApplyTo(*result.mutable_origin()->mutable_problem());
}

}  // namespace

Report::Report(const Task& task, const Plan& plan)
    : task_(task),
      plan_(plan),
      training_(TrainingData(task).content),
      deviations_(plan.problem),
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
  if (solved.cross_validation) {
    *result.mutable_cross_validation() =
        ToProto(*solved.cross_validation, MeasureOf(task_.spec.cross_validation()));
    AddTuning(plan_.variants, result);
  }
  *result.mutable_loss() = result.origin().problem().loss();
  result.set_ratio(RatioOf(result.loss()));
  if (!result.loss().has_quadratic()) CountRows(plan_.problem, result);
  if (training_.coding) *result.mutable_coding() = UsedCoding(*training_.coding, used_);
  if (result.loss().has_logistic()) *result.mutable_classes() = plan_.coding->classes();
  result.mutable_outputs()->Add(plan_.outputs.begin(), plan_.outputs.end());
  if (!solved.criterion_values.empty()) result.set_criterion(task_.spec.path().criterion());
  result.mutable_criterion_values()->Add(solved.criterion_values.begin(),
                                         solved.criterion_values.end());
  SetWarnings(task_, plan_, solved.warnings, result);
  if (plan_.stability) {
    AddStability(solved.stability.value_or(Stability()), plan_.stability->threshold, training_,
                 result);
  }
  return result;
}

template <typename Lists>
void Report::AddMoments(int64_t feature, Lists& lists) const {
  if (!training_.coding) lists.add_means(MeanOfColumn(training_.features, feature));
  // The matrix of a quadratic form has no rows of data.
  if (!task_.spec.problem().loss().has_quadratic()) lists.add_deviations(deviations_.Of(feature));
}

storage::v1::Names Report::Names() const {
  storage::v1::Names names;
  for (int64_t feature = 0; feature < std::ssize(used_); ++feature) {
    if (!used_[feature]) continue;
    AddName(feature, training_.FeatureName(feature), names);
    AddMoments(feature, names);
  }
  return names;
}

std::vector<double> Report::HeldOutPredictors(const Result& solved) const {
  std::vector<double> padded;
  if (!solved.cross_validation) return padded;
  const std::vector<double>& kept = solved.cross_validation->predictors;
  const std::vector<int64_t>& dropped = training_.dropped_rows;
  const int64_t file_rows = training_.features.rows() + std::ssize(dropped);
  // Each turn of the outer loop copies one output.
  for (auto next = kept.begin(); kept.end() - next >= training_.features.rows();) {
    for (int64_t row = 0; row < file_rows; ++row)
      padded.push_back(std::ranges::binary_search(dropped, row) ? NAN : *next++);
  }
  return padded;
}

absl::StatusOr<v1::Solution> Report::AddWithNames(const Solution& solution) {
  v1::Coefficients fresh;
  for (const int64_t feature : solution.coefficients.indices) {
    if (used_[feature]) continue;
    used_[feature] = true;
    fresh.add_names(training_.FeatureName(feature));
    AddMoments(feature, fresh);
  }
  SCNPG_ASSIGN_OR_RETURN(v1::Solution message, Add(solution));
  message.mutable_coefficients()->MergeFrom(fresh);
  return message;
}

absl::StatusOr<v1::Result> Report::Whole(const Result& solved) {
  google::protobuf::RepeatedPtrField<v1::Solution> solutions;
  for (const Solution& solution : solved.solutions) {
    SCNPG_ASSIGN_OR_RETURN(v1::Solution message, AddWithNames(solution));
    solutions.Add(std::move(message));
  }
  v1::Result result = Rest(solved);
  result.mutable_solutions()->Swap(&solutions);
  return result;
}

}  // namespace scnpg::server
