#include "server/task/plan.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/store/job_result.h"
#include "server/task/file_rows.h"
#include "server/task/from_proto.h"
#include "server/task/plan_data.h"
#include "server/task/plan_scorer.h"
#include "server/task/plan_start.h"
#include "server/task/solver_errors.h"
#include "solver/selection/path.h"

namespace scnpg::server {
namespace {

// A plan has up to four doubles for each, under each output.
constexpr int64_t kPlanBytesPerRowOrFeature = 32;

// A Cox model adds three lists, and in the end a step of its baseline hazard.
constexpr int64_t kSurvivalBytesPerRow = 40;

// A path holds one solution in several forms as it stores it, and a bookmark. A solve does so only
// once the solver has let go of its own memory.
constexpr int64_t kPathBytesPerFeature = 96;

absl::Status PlanSelection(const Task& task, Plan& plan) {
  const v1::JobSpec& spec = task.spec;
  if (spec.has_path()) {
    plan.grid = FromProto(spec.path().grid());
  } else if (spec.has_cross_validation()) {
    plan.validation = FromProto(spec.cross_validation());
    // Words come as their places in the alphabet.
    SCNPG_ASSIGN_OR_RETURN(
        List folds,
        SourceOf(task, "fold_ids", spec.cross_validation().fold_ids()).ForRows(plan.notes));
    plan.validation->fold_ids = std::move(folds.values);
  } else {
    return absl::OkStatus();
  }
  if (spec.problem().strength_case() == v1::Problem::STRENGTH_NOT_SET) return absl::OkStatus();
  const char* const option = spec.problem().has_lambda() ? "lambda" : "lambda_ratio";
  return Fault(Reason::kInvalidRequest, "a path or a cross-validation takes no %s", Option(option))
      .Of(option)
      .Remedy("set its grid with %s, or with %s and %s", Option("lambdas"), Option("count"),
              Option("min_ratio"));
}

absl::Status ValidatePlan(const Plan& plan) {
  if (plan.grid) return Validate(plan.problem, *plan.grid, plan.options);
  if (plan.validation) return Validate(plan.problem, *plan.validation, plan.options);
  return Validate(plan.problem, plan.options);
}

}  // namespace

absl::StatusOr<Plan> MakePlan(const Task& task) {
  Plan plan;
  plan.memory_bytes = task.memory_bytes;
  SCNPG_ASSIGN_OR_RETURN(plan.problem, FromProto(task.spec.problem()));
  if (LimitReplacesLambda(task.spec)) plan.problem.lambda = 0;
  const Dataset& training = TrainingData(task).content;
  SCNPG_RETURN_IF_ERROR(InRowsOfFile(PlanTrainingData(task, plan), training));
  plan.options = FromProto(task.spec.options());
  SCNPG_RETURN_IF_ERROR(PlanStart(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanSelection(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanTestData(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanTruth(task, plan));
  SCNPG_RETURN_IF_ERROR(InRowsOfFile(InOptionsTerms(ValidatePlan(plan)), training));
  return plan;
}

int64_t Plan::own_bytes() const {
  const int64_t width = std::max<int64_t>(1, std::ssize(outputs));
  const int64_t features = width * problem.features.columns();
  const int64_t rows = problem.features.rows();
  const int64_t bytes = kPlanBytesPerRowOrFeature * (width * rows + features) +
                        (problem.events.empty() ? 0 : kSurvivalBytesPerRow * rows);
  if (!grid && !validation) return bytes;
  const auto lambdas = std::ssize(Lambdas(grid ? *grid : validation->grid, problem, 1));
  return bytes + kPathBytesPerFeature * features + kBytesPerSolution * lambdas +
         std::min(kMostUnsavedBytes, kBytesPerCoefficient * features * lambdas);
}

bool LimitReplacesLambda(const v1::JobSpec& spec) {
  return !spec.has_path() && !spec.has_cross_validation() && spec.problem().has_max_support() &&
         spec.problem().strength_case() == v1::Problem::STRENGTH_NOT_SET;
}

void CountEarlierTime(double seconds, StopRule& stop) {
  constexpr double kLeastSeconds = 1e-3;
  if (!stop.time_limit_seconds || seconds == 0) return;
  stop.time_limit_seconds = std::max(*stop.time_limit_seconds - seconds, kLeastSeconds);
}

}  // namespace scnpg::server
