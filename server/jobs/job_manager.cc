#include "server/jobs/job_manager.h"

#include <chrono>
#include <future>
#include <optional>
#include <stop_token>
#include <vector>

#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/messages.h"
#include "server/jobs/comparison.h"
#include "server/jobs/job_model.h"
#include "server/jobs/submission.h"
#include "server/task/defaults.h"

namespace scnpg::server {
namespace {

// A page must fit one message.
constexpr int kListedPlacements = 10;
constexpr int kMostCompared = 100;

// It names the owner too if that is someone else.
void LogChange(const char* event, const Caller& caller, const std::string& job,
               const std::string& owner) {
  Log(Level::kInfo, event,
      {{"job", job},
       UserField(caller.name()),
       UserField(owner == caller.name() ? "" : owner, "owner")});
}

}  // namespace

absl::StatusOr<v1::Job> JobManager::Submit(const Caller& caller,
                                           const v1::SubmitJobRequest& request) {
  SCNPG_RETURN_IF_ERROR(CheckLength(store_.limits(), "request_id", request.request_id()));
  SCNPG_ASSIGN_OR_RETURN(std::string id,
                         store_.jobs().Submitted(caller.name(), request.request_id()));
  if (id.empty()) {
    SCNPG_ASSIGN_OR_RETURN(id, Accept(caller, request));
  }
  // A repeated request syncs too, since the first one may have failed before this point.
  SCNPG_RETURN_IF_ERROR(store_.Sync());
  // A small job may have ended meanwhile, which saves its caller a watch.
  return Get(caller, id);
}

absl::StatusOr<std::string> JobManager::Accept(const Caller& caller,
                                               const v1::SubmitJobRequest& request) {
  SCNPG_RETURN_IF_ERROR(store_.CheckRoom());
  SCNPG_RETURN_IF_ERROR(store_.datasets().MakeRoomInQuota(caller.user(), 0));
  std::optional<v1::Model> start;
  if (const v1::Start& given = request.spec().options().start(); given.has_job_id()) {
    SCNPG_ASSIGN_OR_RETURN(start, AtOption("init", ModelOf(caller, given.job_id())));
    // The model is stored with the job, and a start needs only its coefficients.
    if (start->has_coding()) start->mutable_coding()->clear_columns();
    start->clear_baselines();
  }
  SCNPG_ASSIGN_OR_RETURN(Task task, PrepareTask(caller, request.spec(), std::move(start),
                                                executor_.capacity().threads, store_.datasets()));
  task.memory_bytes = executor_.capacity().memory_bytes;
  SCNPG_ASSIGN_OR_RETURN(const CheckedTask checked, CheckTask(task));
  for (const auto& [id, dataset] : task.datasets) {
    if (dataset->is_stored) continue;
    SCNPG_RETURN_IF_ERROR(store_.datasets().Add(caller, dataset, v1::PURPOSE_JOB).status());
  }
  SCNPG_ASSIGN_OR_RETURN(std::string job,
                         scheduler_.Add(caller, task, checked, request.request_id()));
  for (const auto& [id, dataset] : task.datasets) store_.datasets().NoteJobOn(id);
  return job;
}

absl::StatusOr<v1::Job> JobManager::Get(const Caller& caller, const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(JobRow row, store_.jobs().Get(caller, id));
  SCNPG_ASSIGN_OR_RETURN(storage::v1::Order order, store_.jobs().OrderOf(row.sequence));
  Refresh(row.record);
  *row.record.mutable_spec() = std::move(*order.mutable_spec());
  return std::move(row.record);
}

absl::StatusOr<v1::ListJobsResponse> JobManager::List(const Caller& caller,
                                                      const v1::ListJobsRequest& request) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  SCNPG_RETURN_IF_ERROR(CheckLength(store_.limits(), "search", request.search()));
  SCNPG_RETURN_IF_ERROR(CheckLength(store_.limits(), "keywords", request.keywords()));
  SCNPG_ASSIGN_OR_RETURN(v1::ListJobsResponse stored, store_.jobs().List(caller, request));
  v1::ListJobsResponse page;
  page.mutable_counts()->Swap(stored.mutable_counts());
  page.set_next_page_token(stored.next_page_token());
  for (v1::Job& job : *stored.mutable_jobs()) {
    Refresh(job);
    while (job.placements_size() > kListedPlacements) job.mutable_placements()->RemoveLast();
    if (request.state() == v1::JOB_STATE_UNSPECIFIED || job.state() == request.state()) {
      *page.add_jobs() = std::move(job);
    }
  }
  return page;
}

absl::StatusOr<v1::CompareJobsResponse> JobManager::Compare(const Caller& caller,
                                                            const v1::CompareJobsRequest& request) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  if (request.ids_size() > kMostCompared) {
    return Error(Reason::kInvalidRequest, "%d jobs are given, but at most %d can be compared",
                 request.ids_size(), kMostCompared);
  }
  Comparison comparison;
  for (const std::string& id : request.ids()) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Job job, Get(caller, id));
    comparison.Add(job);
  }
  return comparison.Verdict();
}

void JobManager::Refresh(v1::Job& record) {
  ResolveIfOld(record);
  // An end is stored a moment before the job itself knows of it and has a result to give.
  if (HasEnded(record.state()) && scheduler_.Find(record.id()) == nullptr) return;
  // Read in this order, a queued job has a position.
  const Wait wait = scheduler_.WaitOf(record.id());
  const absl::StatusOr<std::shared_ptr<const Job>> job = Find(Caller::Unrestricted(), record.id());
  const bool pinned = record.pinned();
  if (job.ok()) record = (*job)->Describe();
  record.set_pinned(pinned);
  wait.ShowIn(record);
}

absl::StatusOr<v1::Job> JobManager::Cancel(const Caller& caller, const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const std::string owner, store_.jobs().OwnerOf(caller, id));
  const std::shared_ptr<const Job> job = scheduler_.Find(id);
  if (job != nullptr) LogChange("job cancelled", caller, id, owner);
  const bool was_queued = job != nullptr && job->state() == v1::JOB_STATE_QUEUED;
  SCNPG_RETURN_IF_ERROR(scheduler_.Cancel(id));
  if (was_queued) {
    // Callers expect such a job to have ended, though one with a checkpoint takes a moment.
    std::promise<void> ended;
    const std::stop_callback on_end(job->ended(), [&ended] { ended.set_value(); });
    ended.get_future().wait_for(std::chrono::seconds(1));
  }
  SCNPG_RETURN_IF_ERROR(store_.Sync());
  return Get(caller, id);
}

absl::Status JobManager::Delete(const Caller& caller, const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const std::string owner, store_.jobs().OwnerOf(caller, id));
  scheduler_.Abandon(id);
  SCNPG_RETURN_IF_ERROR(store_.jobs().Delete(id));
  LogChange("job deleted", caller, id, owner);
  return store_.Sync();
}

absl::StatusOr<v1::Job> JobManager::Pin(const Caller& caller, const std::string& id, bool pinned) {
  SCNPG_ASSIGN_OR_RETURN(v1::Job job, Get(caller, id));
  std::vector<std::string> datasets;
  for (const auto& [path, ref] : FindAll<v1::DatasetRef>(*job.mutable_spec()))
    datasets.push_back(ref->id());
  for (const auto& [path, values] : FindAll<v1::Values>(*job.mutable_spec())) {
    if (values->has_dataset_id()) datasets.push_back(values->dataset_id());
  }
  SCNPG_RETURN_IF_ERROR(pinned ? store_.jobs().Pin(id, datasets) : store_.jobs().Unpin(id));
  if (const std::shared_ptr<Job> held = scheduler_.Find(id)) held->ShowPinned(pinned);
  LogChange(pinned ? "job pinned" : "job unpinned", caller, id, job.owner());
  SCNPG_RETURN_IF_ERROR(store_.Sync());
  job.set_pinned(pinned);
  return job;
}

absl::StatusOr<ResultReader> JobManager::ResultOf(const Caller& caller, const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> job, Find(caller, id));
  return ResultReader::Open(*job, store_);
}

absl::StatusOr<v1::Model> JobManager::ModelOf(const Caller& caller, const std::string& id,
                                              const std::string& at) {
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> job, Find(caller, id));
  SCNPG_ASSIGN_OR_RETURN(ResultReader result, ResultReader::Open(*job, store_));
  return ModelOfJob(job->Describe(), result, at);
}

absl::StatusOr<std::shared_ptr<const Job>> JobManager::Find(const Caller& caller,
                                                            const std::string& id) {
  // The scheduler lets go of a job only once its end is stored, so it must be asked first.
  std::shared_ptr<const Job> held = scheduler_.Find(id);
  if (held != nullptr && caller.MaySee(held->owner())) return held;
  SCNPG_ASSIGN_OR_RETURN(const JobRow row, store_.jobs().Get(caller, id));
  return std::make_shared<const Job>(store_.jobs(), row, store_.limits().kept_iterations);
}

}  // namespace scnpg::server
