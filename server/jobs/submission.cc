#include "server/jobs/submission.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/messages.h"
#include "server/task/labels.h"
#include "server/task/plan_data.h"
#include "server/task/tuning.h"

namespace scnpg::server {
namespace {

// Opens each dataset that the spec names, and has the spec name it by id.
absl::Status GatherDatasets(const Caller& caller, DatasetStore& store, Task& task) {
  task.spec.mutable_dataset();  // If it was left out, opening it says what it must hold.
  for (const auto& [path, ref] : FindAll<v1::DatasetRef>(task.spec)) {
    SCNPG_ASSIGN_OR_RETURN(const DatasetPtr dataset, At(path, store.Open(caller, *ref)));
    if (dataset->info.feature_count() == 0) {
      return Error(Reason::kInvalidRequest, "%s is a list of numbers, and has no features", path);
    }
    ref->set_id(dataset->info.id());
    task.datasets[ref->id()] = dataset;
  }
  for (const auto& [path, values] : FindAll<v1::Values>(task.spec)) {
    if (!values->has_dataset_id()) continue;
    SCNPG_ASSIGN_OR_RETURN(task.datasets[values->dataset_id()],
                           At(path, store.Load(caller, values->dataset_id())));
  }
  return absl::OkStatus();
}

absl::Status ChooseKinds(Task& task) {
  v1::Problem& problem = *task.spec.mutable_problem();
  const bool open = problem.loss().kind_case() == v1::Loss::KIND_NOT_SET;
  if (open && problem.events().kind_case() != v1::Values::KIND_NOT_SET) {
    problem.mutable_loss()->mutable_cox();
  } else if (open) {
    // The task's plan reports the same notes later.
    Notes ignored;
    SCNPG_ASSIGN_OR_RETURN(const List response, TrainingResponse(task, ignored));
    *problem.mutable_loss() = DefaultLoss(response);
  }
  if (problem.penalty().kind_case() == v1::Penalty::KIND_NOT_SET) {
    SCNPG_ASSIGN_OR_RETURN(*problem.mutable_penalty(),
                           DefaultPenalty(task.spec.cross_validation()));
  }
  return absl::OkStatus();
}

void ApplyLimits(int max_threads, const Limits& limits, v1::SolverOptions& options) {
  // With more threads than the executor has, a job would wait for ever.
  options.set_threads(options.threads() == 0 ? 1 : std::min(options.threads(), max_threads));
  if (limits.job_time == absl::InfiniteDuration()) return;
  const double seconds = absl::ToDoubleSeconds(limits.job_time);
  if (!options.stop().has_time_limit_seconds() || options.stop().time_limit_seconds() > seconds) {
    options.mutable_stop()->set_time_limit_seconds(seconds);
  }
}

}  // namespace

absl::StatusOr<Task> PrepareTask(const Caller& caller, v1::JobSpec spec,
                                 std::optional<v1::Model> start, int max_threads,
                                 DatasetStore& store) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(spec, "spec"));
  if (const absl::Status name = CheckLength(store.limits(), "name", spec.name()); !name.ok()) {
    return Fault(name).Of("name");
  }
  Task task{std::move(spec), {}, std::move(start), {}};
  SCNPG_RETURN_IF_ERROR(GatherDatasets(caller, store, task));
  SCNPG_RETURN_IF_ERROR(ChooseKinds(task));
  ApplyLimits(max_threads, store.limits(), *task.spec.mutable_options());
  return task;
}

absl::StatusOr<Task> LoadTask(int64_t job, int max_threads, Store& store) {
  SCNPG_ASSIGN_OR_RETURN(storage::v1::Order order, store.jobs().OrderOf(job));
  // A later release may have accepted it.
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(order.spec(), "spec"));
  Task task;
  task.spec = std::move(*order.mutable_spec());
  if (order.has_start()) task.start = std::move(*order.mutable_start());
  SCNPG_ASSIGN_OR_RETURN(task.checkpoint, store.jobs().CheckpointOf(job));
  // Its owner's rights were checked when it was submitted.
  SCNPG_RETURN_IF_ERROR(GatherDatasets(Caller::Unrestricted(), store.datasets(), task));
  ApplyLimits(max_threads, store.limits(), *task.spec.mutable_options());
  return task;
}

}  // namespace scnpg::server
