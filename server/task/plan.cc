#include "server/task/plan.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/job_result.h"
#include "server/task/from_proto.h"
#include "server/task/model.h"
#include "server/task/plan_data.h"
#include "server/task/solver_errors.h"
#include "solver/selection/path.h"

namespace scnpg::server {
namespace {

// A plan has up to four doubles for each.
constexpr int64_t kPlanBytesPerRowOrFeature = 32;

// A path holds one solution in several forms as it stores it, and a bookmark. A solve does so only
// once the solver has let go of its own memory.
constexpr int64_t kPathBytesPerFeature = 96;

absl::StatusOr<PointStart> StartAt(const v1::Model& model, const Task& task) {
  const Dataset& training = TrainingData(task).content;
  SCNPG_ASSIGN_OR_RETURN(const Coefficients found, CoefficientsFor(model, training));
  PointStart start;
  start.coefficients.resize(training.features.columns());
  for (size_t k = 0; k < found.indices.size(); ++k) {
    start.coefficients[found.indices[k]] = found.values[k];
  }
  if (!task.spec.problem().no_intercept()) start.intercept = found.intercept;
  return start;
}

absl::Status PlanResumption(const storage::v1::Checkpoint& checkpoint, Plan& plan) {
  const v1::Coefficients& point = checkpoint.coefficients();
  PointStart start;
  start.coefficients.resize(plan.problem.features.columns());
  for (int k = 0; k < point.indices_size(); ++k) {
    const int64_t index = point.indices(k);
    if (k >= point.values_size() || index < 0 || index >= std::ssize(start.coefficients)) {
      return Error(Reason::kDamaged, "the job's checkpoint does not fit its dataset");
    }
    start.coefficients[index] = point.values(k);
  }
  if (plan.problem.intercept) start.intercept = checkpoint.intercept();
  plan.options.start = std::move(start);

  const v1::Iteration& done = checkpoint.iteration();
  StopRule& stop = plan.options.stop;
  if (stop.max_iterations) {
    stop.max_iterations = std::max<int64_t>(*stop.max_iterations - done.iteration(), 1);
  }
  CountEarlierTime(done.seconds(), stop);
  return absl::OkStatus();
}

// A model file is matched to the data by position.
absl::StatusOr<PointStart> StartAtFile(const v1::Model& model, int64_t features) {
  if (model.feature_count() != features) {
    return Fault(Reason::kFeatureMismatch, "the model of %s has %s, but the data has %d",
                 Option("init"), Counted(model.feature_count(), "feature"), features)
        .Of("init");
  }
  PointStart start{std::vector<double>(features), model.intercept()};
  const v1::Coefficients& nonzeros = model.coefficients();
  for (int k = 0; k < nonzeros.indices_size(); ++k)
    start.coefficients[nonzeros.indices(k)] = nonzeros.values(k);
  return start;
}

absl::StatusOr<PointStart> StartAt(const v1::Start::Point& point, const Task& task, Plan& plan) {
  const v1::Values& given = point.coefficients();
  const Dataset* const file =
      given.has_dataset_id() ? &task.datasets.at(given.dataset_id())->content : nullptr;
  PointStart start;
  if (file != nullptr && file->model) {
    SCNPG_ASSIGN_OR_RETURN(start, StartAtFile(*file->model, plan.problem.features.columns()));
  } else {
    SCNPG_ASSIGN_OR_RETURN(start.coefficients,
                           SourceOf(task, "init", given).NumbersForFeatures(0, plan.notes));
  }
  if (point.has_intercept()) start.intercept = point.intercept();
  return start;
}

absl::Status PlanOptions(const Task& task, Plan& plan) {
  plan.options = FromProto(task.spec.options());
  if (task.checkpoint) return PlanResumption(*task.checkpoint, plan);
  if (task.start) {
    SCNPG_ASSIGN_OR_RETURN(
        plan.options.start,
        AtOption("init", At("the data does not suit that job", StartAt(*task.start, task))));
  } else if (const v1::Start& start = task.spec.options().start(); start.has_point()) {
    SCNPG_ASSIGN_OR_RETURN(plan.options.start, StartAt(start.point(), task, plan));
  }
  return absl::OkStatus();
}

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
  SCNPG_RETURN_IF_ERROR(PlanTrainingData(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanOptions(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanSelection(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanTestData(task, plan));
  SCNPG_RETURN_IF_ERROR(InOptionsTerms(ValidatePlan(plan)));
  return plan;
}

int64_t Plan::own_bytes() const {
  const int64_t features = problem.features.columns();
  const int64_t bytes = kPlanBytesPerRowOrFeature * (problem.features.rows() + features);
  if (!grid && !validation) return bytes;
  const auto lambdas = std::ssize(Lambdas(grid ? *grid : validation->grid, problem, 1));
  return bytes + kPathBytesPerFeature * features + kBytesPerSolution * lambdas +
         std::min(kMostUnsavedBytes, kBytesPerCoefficient * features * lambdas);
}

void CountEarlierTime(double seconds, StopRule& stop) {
  constexpr double kLeastSeconds = 1e-3;
  if (!stop.time_limit_seconds || seconds == 0) return;
  stop.time_limit_seconds = std::max(*stop.time_limit_seconds - seconds, kLeastSeconds);
}

}  // namespace scnpg::server
