#include "server/jobs/submission.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/messages.h"
#include "server/task/labels.h"

namespace scnpg::server {
namespace {

namespace pb = google::protobuf;

// Every field of type `Wanted` that is set below `message`, with its path.
template <typename Wanted>
std::vector<std::pair<std::string, Wanted*>> FindAll(pb::Message& message) {
  std::vector<std::pair<std::string, Wanted*>> found;
  std::vector<std::pair<std::string, pb::Message*>> unseen = {{"", &message}};
  while (!unseen.empty()) {
    const auto [prefix, parent] = std::move(unseen.back());
    unseen.pop_back();
    std::vector<const pb::FieldDescriptor*> fields;
    parent->GetReflection()->ListFields(*parent, &fields);
    for (const pb::FieldDescriptor* field : fields) {
      if (field->is_repeated() || field->message_type() == nullptr) continue;
      pb::Message* child = parent->GetReflection()->MutableMessage(parent, field);
      if (auto* wanted = pb::DynamicCastToGenerated<Wanted>(child)) {
        found.emplace_back(prefix + field->name(), wanted);
      } else {
        unseen.emplace_back(prefix + field->name() + ".", child);
      }
    }
  }
  return found;
}

// Opens each dataset that the spec names, and has the spec name it by id.
absl::Status GatherDatasets(DatasetStore& store, Task& task) {
  task.spec.mutable_dataset();  // If it was left out, opening it says what it must hold.
  for (const auto& [path, ref] : FindAll<v1::DatasetRef>(task.spec)) {
    SCNPG_ASSIGN_OR_RETURN(const DatasetPtr dataset, At(path, store.Open(*ref)));
    if (dataset->info.feature_count() == 0) {
      return Error(Reason::kInvalidRequest, "%s is a list of numbers, and has no features", path);
    }
    ref->set_id(dataset->info.id());
    task.datasets[ref->id()] = dataset;
  }
  for (const auto& [path, values] : FindAll<v1::Values>(task.spec)) {
    if (!values->has_dataset_id()) continue;
    SCNPG_ASSIGN_OR_RETURN(task.datasets[values->dataset_id()],
                           At(path, LoadValues(values->dataset_id(), store)));
  }
  return absl::OkStatus();
}

void FillDefaults(Task& task) {
  v1::Problem& problem = *task.spec.mutable_problem();
  if (problem.loss().kind_case() == v1::Loss::KIND_NOT_SET) {
    *problem.mutable_loss() = DefaultLoss(task.datasets.at(task.spec.dataset().id())->content);
  }
  if (problem.penalty().kind_case() == v1::Penalty::KIND_NOT_SET) {
    problem.mutable_penalty()->mutable_l1();
  }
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

absl::StatusOr<Task> PrepareTask(v1::JobSpec spec, std::optional<v1::Model> start, int max_threads,
                                 DatasetStore& store) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(spec, "spec"));
  SCNPG_RETURN_IF_ERROR(CheckLength(store.limits(), "name", spec.name()));
  Task task{std::move(spec), {}, std::move(start), {}};
  SCNPG_RETURN_IF_ERROR(GatherDatasets(store, task));
  FillDefaults(task);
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
  SCNPG_RETURN_IF_ERROR(GatherDatasets(store.datasets(), task));
  ApplyLimits(max_threads, store.limits(), *task.spec.mutable_options());
  return task;
}

absl::StatusOr<DatasetPtr> LoadValues(const std::string& id, DatasetStore& store) {
  SCNPG_ASSIGN_OR_RETURN(DatasetPtr dataset, store.Load(id));
  if (dataset->info.has_response()) return dataset;
  return Error(Reason::kInvalidRequest, "dataset %s has no response to take numbers from", id);
}

v1::JobSpec Outline(v1::JobSpec spec) {
  // Assigning gives up a list's memory, which clearing would keep.
  for (const auto& [path, list] : FindAll<v1::Values::List>(spec)) *list = {};
  for (const auto& [path, grid] : FindAll<v1::LambdaGrid>(spec)) *grid->mutable_lambdas() = {};
  return spec;
}

}  // namespace scnpg::server
