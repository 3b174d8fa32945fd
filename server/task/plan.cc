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

// A plan has up to four doubles for each row and each feature, under each output.
constexpr int64_t kPlanBytesPerRowOrFeature = 32;

// A Cox model adds three lists, and in the end a step of its baseline hazard.
constexpr int64_t kSurvivalBytesPerRow = 40;

// A path holds one solution in several forms as it stores it, and a bookmark. A solve does so only
// once the solver has let go of its own memory.
constexpr int64_t kPathBytesPerFeature = 96;

absl::Status PlanValidation(const Task& task, Plan& plan) {
  const v1::CrossValidationTask& given = task.spec.cross_validation();
  // To the solver, 0 means that there is no outer loop.
  if (given.has_outer_folds() && given.outer_folds() < 2) {
    return Fault(Reason::kInvalidRequest, "%s is %d, but must be at least 2", Option("outer_folds"),
                 given.outer_folds())
        .Of("outer_folds");
  }
  CrossValidationOptions& validation = plan.validation.emplace(FromProto(given));
  validation.measure = FromProto(MeasureOf(given));
  // Fold ids that are words arrive as their indices in alphabetical order.
  SCNPG_ASSIGN_OR_RETURN(List folds,
                         SourceOf(task, "fold_ids", given.fold_ids()).ForRows(plan.notes));
  validation.fold_ids = std::move(folds.values);
  SCNPG_ASSIGN_OR_RETURN(validation.splits,
                         SourceOf(task, "splits", given.splits()).TableForRows(plan.notes));
  SCNPG_ASSIGN_OR_RETURN(plan.variants, VariantsOf(task.spec));
  SCNPG_ASSIGN_OR_RETURN(validation.candidates, CandidatesOf(plan.variants));
  if (validation.candidates.empty()) return absl::OkStatus();
  const Candidate& first = validation.candidates[0];
  plan.problem.loss = first.loss;
  plan.problem.penalty = first.penalty;
  plan.problem.ridge = first.ridge;
  plan.problem.relax = first.relax;
  return absl::OkStatus();
}

absl::Status PlanStability(const v1::JobSpec& spec, Plan& plan) {
  plan.stability = FromProto(spec.stability());
  for (const auto& [option, given] :
       {std::pair("test", spec.has_test_dataset()), std::pair("truth", spec.has_truth())}) {
    if (!given) continue;
    return Fault(Reason::kInvalidRequest,
                 "a stability selection takes no %s, since it gives no model to score",
                 Option(option))
        .Of(option);
  }
  return absl::OkStatus();
}

absl::Status PlanSelection(const Task& task, Plan& plan) {
  const v1::JobSpec& spec = task.spec;
  if (!FollowsGrid(spec)) return absl::OkStatus();
  if (spec.has_path()) {
    plan.grid = FromProto(spec.path().grid());
    plan.criterion = FromProto(spec.path().criterion());
  }
  if (spec.has_cross_validation()) SCNPG_RETURN_IF_ERROR(PlanValidation(task, plan));
  if (spec.has_stability()) SCNPG_RETURN_IF_ERROR(PlanStability(spec, plan));
  if (spec.problem().strength_case() == v1::Problem::STRENGTH_NOT_SET) return absl::OkStatus();
  const char* const option = spec.problem().has_lambda() ? "lambda" : "lambda_ratio";
  return Fault(Reason::kInvalidRequest, "%s takes no %s",
               spec.has_stability() ? "a stability selection" : "a path or a cross-validation",
               Option(option))
      .Of(option)
      .Remedy("set its grid with %s, or with %s and %s", Option("lambdas"), Option("count"),
              Option("min_ratio"));
}

absl::Status ValidatePlan(const Plan& plan) {
  if (plan.stability) return Validate(plan.problem, *plan.stability, plan.options);
  if (plan.grid && plan.criterion)
    return Validate(plan.problem, *plan.criterion, *plan.grid, plan.options);
  if (plan.grid) return Validate(plan.problem, *plan.grid, plan.options);
  if (plan.validation) return Validate(plan.problem, *plan.validation, plan.options);
  return Validate(plan.problem, plan.options);
}

// A value that is out of range was given to `tune` if its option is tuned.
absl::Status InTermsOfTuning(const absl::Status& status, const std::vector<Variant>& variants) {
  if (status.ok() || variants.empty()) return status;
  const bool tuned =
      std::ranges::count(variants[0].settings, Describe(status).field(), &v1::Setting::option) > 0;
  return tuned ? AtOption("tune", status) : status;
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
  if (!plan.stability) SCNPG_RETURN_IF_ERROR(PlanTruth(task, plan));
  const absl::Status valid = InTermsOfTuning(InOptionsTerms(ValidatePlan(plan)), plan.variants);
  SCNPG_RETURN_IF_ERROR(InRowsOfFile(valid, training));
  return plan;
}

int64_t Plan::own_bytes() const {
  const int64_t width = std::max<int64_t>(1, std::ssize(outputs));
  const int64_t features = width * problem.features.columns();
  const int64_t rows = problem.features.rows();
  const int64_t bytes = kPlanBytesPerRowOrFeature * (width * rows + features) +
                        (problem.events.empty() ? 0 : kSurvivalBytesPerRow * rows);
  if (!grid && !validation) return bytes;
  const auto lambdas = std::ssize(Lambdas(*any_grid(), problem, 1));
  return bytes + kPathBytesPerFeature * features + kBytesPerSolution * lambdas +
         std::min(kMostUnsavedBytes, kBytesPerCoefficient * features * lambdas);
}

SolverTask Plan::task() const {
  return {.problem = problem,
          .options = options,
          .grid = grid ? &*grid : nullptr,
          .validation = validation ? &*validation : nullptr,
          .memory_bytes = memory_bytes - own_bytes(),
          .criterion = criterion,
          .stability = stability ? &*stability : nullptr};
}

const LambdaGrid* Plan::any_grid() const {
  if (validation) return &validation->grid;
  if (stability) return &stability->grid;
  return grid ? &*grid : nullptr;
}

bool FollowsGrid(const v1::JobSpec& spec) {
  return spec.has_path() || spec.has_cross_validation() || spec.has_stability();
}

bool LimitReplacesLambda(const v1::JobSpec& spec) {
  return !FollowsGrid(spec) && spec.problem().has_max_support() &&
         spec.problem().strength_case() == v1::Problem::STRENGTH_NOT_SET;
}

void CountEarlierTime(double seconds, StopRule& stop) {
  constexpr double kLeastSeconds = 1e-3;
  if (!stop.time_limit_seconds || seconds == 0) return;
  stop.time_limit_seconds = std::max(*stop.time_limit_seconds - seconds, kLeastSeconds);
}

}  // namespace scnpg::server
