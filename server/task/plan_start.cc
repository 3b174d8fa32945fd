#include "server/task/plan_start.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/task/from_proto.h"
#include "server/task/model.h"
#include "server/task/plan_data.h"

namespace scnpg::server {
namespace {

// `point` must lie within the plan's features and outputs.
PointStart DenseStart(const Coefficients& point, const Plan& plan) {
  const int64_t features = plan.problem.features.columns();
  PointStart start;
  start.coefficients.resize(features * std::max<size_t>(1, plan.outputs.size()));
  for (size_t k = 0; k < point.indices.size(); ++k) {
    const int output = point.outputs.empty() ? 0 : point.outputs[k];
    start.coefficients[output * features + point.indices[k]] = point.values[k];
  }
  if (!plan.problem.intercept) return start;
  if (plan.outputs.empty()) start.intercept = point.intercept;
  start.intercepts = point.intercepts;
  return start;
}

// The outputs of a model go by name if they have the plan's names, and else by position.
absl::StatusOr<PointStart> StartAt(Coefficients point, const v1::Model& model, const Plan& plan) {
  const std::vector<std::string> outputs(model.outputs().begin(), model.outputs().end());
  if (outputs.size() != plan.outputs.size()) {
    return Fault(Reason::kInvalidRequest, "the model of %s has %s, but this one has %d",
                 Option("init"), Counted(std::max(1, model.outputs_size()), "output"),
                 std::max<size_t>(1, plan.outputs.size()))
        .Of("init");
  }
  const std::vector<size_t> places = PlacesOfOutputs(outputs, plan.outputs);
  for (int& output : point.outputs) output = static_cast<int>(places[output]);
  for (int k = 0; k < model.intercepts_size(); ++k)
    point.intercepts[places[k]] = model.intercepts(k);
  return DenseStart(point, plan);
}

absl::StatusOr<PointStart> StartAtJob(const v1::Model& model, const Task& task, const Plan& plan) {
  SCNPG_ASSIGN_OR_RETURN(Coefficients found,
                         AtOption("init", At("the data does not suit that job",
                                             CoefficientsFor(model, TrainingData(task).content))));
  return StartAt(std::move(found), model, plan);
}

// A model file is matched to the data by position.
absl::StatusOr<PointStart> StartAtFile(const v1::Model& model, const Plan& plan) {
  const int64_t features = plan.problem.features.columns();
  if (model.feature_count() == features) return StartAt(CoefficientsOf(model), model, plan);
  return Fault(Reason::kFeatureMismatch, "the model of %s has %s, but the data has %d",
               Option("init"), Counted(model.feature_count(), "feature"), features)
      .Of("init");
}

absl::StatusOr<PointStart> StartAt(const v1::Start::Point& point, const Task& task, Plan& plan) {
  const v1::Values& given = point.coefficients();
  const Dataset* const file =
      given.has_dataset_id() ? &task.datasets.at(given.dataset_id())->content : nullptr;
  PointStart start;
  if (file != nullptr && file->model) {
    SCNPG_ASSIGN_OR_RETURN(start, StartAtFile(*file->model, plan));
  } else {
    SCNPG_ASSIGN_OR_RETURN(
        start.coefficients,
        SourceOf(task, "init", given).NumbersForFeatures(0, plan.notes, plan.outputs));
  }
  if (!point.has_intercept()) return start;
  if (plan.outputs.empty()) start.intercept = point.intercept();
  start.intercepts.assign(plan.outputs.size(), point.intercept());
  return start;
}

bool Fits(const Coefficients& point, const Plan& plan) {
  const auto below = [](int64_t end) { return [end](int64_t k) { return k >= 0 && k < end; }; };
  return point.values.size() == point.indices.size() &&
         point.outputs.size() == (plan.outputs.empty() ? 0 : point.indices.size()) &&
         std::ranges::all_of(point.indices, below(plan.problem.features.columns())) &&
         std::ranges::all_of(point.outputs, below(std::ssize(plan.outputs)));
}

absl::Status PlanResumption(const storage::v1::Checkpoint& checkpoint, Plan& plan) {
  const Coefficients point = CoefficientsOf(checkpoint);
  if (!Fits(point, plan))
    return Error(Reason::kDamaged, "the job's checkpoint does not fit its dataset");
  plan.options.start = DenseStart(point, plan);

  const v1::Iteration& done = checkpoint.iteration();
  StopRule& stop = plan.options.stop;
  if (stop.max_iterations) {
    stop.max_iterations = std::max<int64_t>(*stop.max_iterations - done.iteration(), 1);
  }
  CountEarlierTime(done.seconds(), stop);
  return absl::OkStatus();
}

}  // namespace

absl::Status PlanStart(const Task& task, Plan& plan) {
  if (task.checkpoint) return PlanResumption(*task.checkpoint, plan);
  if (task.start) {
    SCNPG_ASSIGN_OR_RETURN(plan.options.start, StartAtJob(*task.start, task, plan));
  } else if (const v1::Start& start = task.spec.options().start(); start.has_point()) {
    SCNPG_ASSIGN_OR_RETURN(plan.options.start, StartAt(start.point(), task, plan));
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
