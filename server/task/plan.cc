#include "server/task/plan.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/store/job_result.h"
#include "server/task/from_proto.h"
#include "server/task/model.h"
#include "solver/selection/path.h"

namespace scnpg::server {
namespace {

// A plan has up to four doubles for each.
constexpr int64_t kPlanBytesPerRowOrFeature = 32;

// A path holds one solution in several forms as it stores it, and a bookmark. A solve does so only
// once the solver has let go of its own memory.
constexpr int64_t kPathBytesPerFeature = 96;

const Dataset& TrainingData(const Task& task) {
  return task.datasets.at(task.spec.dataset().id())->content;
}

absl::StatusOr<std::vector<double>> Numbers(const Task& task, const v1::Values& values) {
  if (values.has_column()) return TrainingData(task).SideColumn(values.column());
  if (values.has_dataset_id())
    return NumericResponse(task.datasets.at(values.dataset_id())->content);
  return std::vector<double>(values.list().values().begin(), values.list().values().end());
}

// A list that is as long as the file loses the rows that the dataset did.
absl::StatusOr<std::vector<double>> RowNumbers(const Task& task, const v1::Values& values) {
  SCNPG_ASSIGN_OR_RETURN(std::vector<double> numbers, Numbers(task, values));
  const Dataset& training = TrainingData(task);
  if (std::ssize(numbers) == training.features.rows() + std::ssize(training.dropped_rows)) {
    EraseRows(training.dropped_rows, numbers);
  }
  return numbers;
}

absl::Status PlanProblem(const Task& task, Plan& plan) {
  const v1::Problem& given = task.spec.problem();
  const Dataset& training = TrainingData(task);
  if (training.response.empty()) {
    return Error(Reason::kInvalidRequest,
                 "dataset has no response to fit; give one with --labels or --target");
  }
  Problem& problem = plan.problem;
  SCNPG_ASSIGN_OR_RETURN(problem, FromProto(given));
  problem.features = training.features;
  if (given.loss().has_logistic()) {
    SCNPG_ASSIGN_OR_RETURN(plan.coding, LabelCoding::Fit(training, given.loss().logistic()));
    SCNPG_ASSIGN_OR_RETURN(problem.response, plan.coding->Encode(training));
  } else {
    SCNPG_ASSIGN_OR_RETURN(problem.response, NumericResponse(training));
  }
  if (given.loss().has_quadratic()) {
    SCNPG_ASSIGN_OR_RETURN(problem.smooth, QuadraticForm(problem.features, problem.response));
  }
  SCNPG_ASSIGN_OR_RETURN(problem.weights, RowNumbers(task, given.weights()));
  SCNPG_ASSIGN_OR_RETURN(problem.offsets, RowNumbers(task, given.offsets()));
  SCNPG_ASSIGN_OR_RETURN(problem.penalty_factors, Numbers(task, given.penalty_factors()));
  SCNPG_ASSIGN_OR_RETURN(problem.lower_bounds, Numbers(task, given.lower_bounds()));
  SCNPG_ASSIGN_OR_RETURN(problem.upper_bounds, Numbers(task, given.upper_bounds()));
  return absl::OkStatus();
}

absl::StatusOr<PointStart> StartAt(const v1::Model& model, const Task& task) {
  const Dataset& training = TrainingData(task);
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

absl::Status PlanOptions(const Task& task, Plan& plan) {
  plan.options = FromProto(task.spec.options());
  if (task.checkpoint) return PlanResumption(*task.checkpoint, plan);
  if (task.start) {
    SCNPG_ASSIGN_OR_RETURN(
        plan.options.start,
        At("dataset does not suit options.start.job_id (--init)", StartAt(*task.start, task)));
  } else if (task.spec.options().start().has_point()) {
    const v1::Start::Point& point = task.spec.options().start().point();
    PointStart start;
    SCNPG_ASSIGN_OR_RETURN(start.coefficients, Numbers(task, point.coefficients()));
    if (point.has_intercept()) start.intercept = point.intercept();
    plan.options.start = std::move(start);
  }
  return absl::OkStatus();
}

absl::Status PlanSelection(const Task& task, Plan& plan) {
  const v1::JobSpec& spec = task.spec;
  if (spec.has_path()) {
    plan.grid = FromProto(spec.path().grid());
  } else if (spec.has_cross_validation()) {
    plan.validation = FromProto(spec.cross_validation());
    SCNPG_ASSIGN_OR_RETURN(plan.validation->fold_ids,
                           RowNumbers(task, spec.cross_validation().fold_ids()));
  } else {
    return absl::OkStatus();
  }
  if (spec.problem().strength_case() == v1::Problem::STRENGTH_NOT_SET) return absl::OkStatus();
  return Error(Reason::kInvalidRequest,
               "a path or a cross-validation takes neither problem.lambda nor "
               "problem.lambda_ratio; set its grid (--lambdas, --count, --min-ratio)");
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
  SCNPG_RETURN_IF_ERROR(PlanProblem(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanOptions(task, plan));
  SCNPG_RETURN_IF_ERROR(PlanSelection(task, plan));
  if (task.spec.has_test_dataset()) {
    const Dataset& test = task.datasets.at(task.spec.test_dataset().id())->content;
    SCNPG_ASSIGN_OR_RETURN(
        plan.scorer, At("test_dataset (--test)",
                        Scorer::Create(TrainingData(task), test, plan.problem.loss, plan.coding)));
  }
  SCNPG_RETURN_IF_ERROR(ValidatePlan(plan));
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
