#include "server/operations/service.h"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "absl/memory/memory.h"
#include "proto/option_catalog.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/jobs/prediction.h"
#include "server/task/tuning.h"

namespace scnpg::server {
namespace {

constexpr absl::Duration kExpiryInterval = absl::Minutes(1);

v1::ServerStatus::Usage Usage(int64_t used, int64_t limit) {
  v1::ServerStatus::Usage usage;
  usage.set_used(used);
  usage.set_limit(limit);
  return usage;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Service>> Service::Open(const ServiceOptions& options,
                                                       const Users* users) {
  SCNPG_ASSIGN_OR_RETURN(std::unique_ptr<Store> store,
                         Store::Open(options.data_folder, options.limits));
  if (users == nullptr && store->HoldsOwnedWork().value_or(false)) {
    Log(Level::kWarn, "without --users, every caller sees all users' work");
  }
  auto service = absl::WrapUnique(new Service(options, users, std::move(store)));
  SCNPG_RETURN_IF_ERROR(service->jobs_.scheduler().Recover());
  return service;
}

Service::Service(const ServiceOptions& options, const Users* users, std::unique_ptr<Store> store)
    : options_(options),
      users_(users),
      start_time_(Now()),
      store_(std::move(store)),
      streams_(options.limits.streams),
      threads_(options.workers, *store_),
      jobs_(*store_, ChooseExecutor(), Scheduling()) {}

SchedulerOptions Service::Scheduling() {
  SchedulerOptions scheduling = options_.scheduling;
  scheduling.on_end = [this](const v1::Job& job) { metrics_.RecordJob(job); };
  if (users_ != nullptr) scheduling.share_of = std::bind_front(&Users::ShareOf, users_);
  return scheduling;
}

Executor& Service::ChooseExecutor() {
  if (!options_.slurm) return threads_;
  slurm_.emplace(*options_.slurm, options_.scheduling.max_crashes, *store_);
  return split_.emplace(threads_, *slurm_, options_.slurm->min_bytes);
}

void Service::Start(const Addresses& addresses) {
  {
    const absl::MutexLock lock(&mutex_);
    listener_ = addresses;
  }
  if (slurm_) slurm_->Open(addresses.for_workers);
  store_->RefillReserve();
  jobs_.scheduler().Tend();
  upkeep_.emplace(ticker_, [this] { Tend(); });
}

void Service::Tend() {
  store_->RefillReserve();
  TrimMemory();
  // Implicit uploads make way when the disk fills up.
  store_->CheckRoom().IgnoreError();
  jobs_.scheduler().Tend();
  if (SteadyNow() < next_expiry_) return;
  next_expiry_ = SteadyNow() + std::min(kExpiryInterval, options_.retention);
  if (const absl::Status status = CatchExceptions([this] { return Expire(); }); !status.ok()) {
    Log(Level::kWarn, "retention failed", {{"error", ErrorText(status)}});
  }
}

// What a large request or job has freed would otherwise still be held when the next job takes all
// that it has reserved.
void Service::TrimMemory() {
  constexpr int64_t kToleratedShare = 16;
  const auto unreserved = [this] {
    return std::max<int64_t>(HeldMemory() - store_->memory().used(), 0);
  };
  const int64_t now = unreserved();
  least_unreserved_bytes_ = std::min(least_unreserved_bytes_, now);
  if (now - least_unreserved_bytes_ < limits().process_bytes / kToleratedShare) return;
  ReturnFreedMemory();
  least_unreserved_bytes_ = unreserved();
}

absl::Status Service::Expire() {
  SCNPG_ASSIGN_OR_RETURN(const int64_t count,
                         store_->jobs().Expire(options_.retention, options_.history_bytes));
  if (count > 0) Log(Level::kInfo, "jobs expired", {{"count", count}});
  if (count == JobStore::kMostExpired) next_expiry_ = absl::InfinitePast();
  return datasets().Expire(options_.retention);
}

absl::StatusOr<Budget::Claim> Service::OpenStream() {
  Budget::Claim place(streams_);
  if (place.GrowTo(1)) return place;
  return Error(Reason::kServerFull,
               "the server is at its limit of %d open streams (--max-streams); try again later",
               streams_.capacity());
}

Upload Service::BeginUpload(const Caller& caller) {
  return {caller, datasets(), [this, caller](const v1::PredictRequest& request) {
            return FindModel(caller, request, jobs_, datasets());
          }};
}

v1::DescribeOptionsResponse Service::Options() {
  v1::DescribeOptionsResponse response;
  const std::vector<std::string> tunable = TunableOptions();
  for (const CatalogEntry& entry : OptionCatalog()) {
    v1::OptionDescription& option = *response.add_options() = entry.description;
    option.set_tunable(std::ranges::count(tunable, option.name()) > 0);
  }
  *response.mutable_task() = TaskOption();
  return response;
}

absl::Status Service::DescribeUser(const User& user, v1::ServerStatus::User& status) {
  SCNPG_ASSIGN_OR_RETURN(Holdings held, store_->HoldingsIn(user.name));
  status.set_name(user.name);
  status.set_admin(user.admin);
  status.set_share(user.share);
  *status.mutable_queued_jobs() =
      Usage(held.jobs[v1::JOB_STATE_QUEUED], user.max_queued.value_or(0));
  status.set_running_jobs(held.jobs[v1::JOB_STATE_RUNNING]);
  *status.mutable_stored_bytes() =
      Usage(held.dataset_bytes + held.job_bytes, user.max_stored.value_or(0));
  status.set_worker_seconds(jobs_.scheduler().WorkerSecondsOf(user.name));
  return absl::OkStatus();
}

absl::StatusOr<v1::ServerStatus> Service::Status(const Caller& caller) {
  v1::ServerStatus status;
  status.set_version(SCNPG_VERSION);
  {
    const absl::MutexLock lock(&mutex_);
    status.set_address(listener_.address);
    status.set_tls(listener_.tls);
  }
  *status.mutable_start_time() = start_time_;
  *status.mutable_workers() = Usage(threads_.busy_workers(), options_.workers);
  const int64_t reserved = store_->memory().used() + call_memory().own().used();
  *status.mutable_memory_bytes() = Usage(reserved, store_->memory().capacity());
  *status.mutable_process_memory_bytes() = Usage(HeldMemory(), limits().process_bytes);
  *status.mutable_streams() = Usage(streams_.used(), streams_.capacity());
  SCNPG_ASSIGN_OR_RETURN(Holdings held, store_->HoldingsIn(caller.scope()));
  for (const v1::JobState state :
       {v1::JOB_STATE_QUEUED, v1::JOB_STATE_RUNNING, v1::JOB_STATE_SUCCEEDED, v1::JOB_STATE_FAILED,
        v1::JOB_STATE_CANCELLED}) {
    v1::ServerStatus::JobCount& some = *status.add_jobs();
    some.set_state(state);
    some.set_count(held.jobs[state]);
  }
  status.set_dataset_count(held.datasets);
  *status.mutable_dataset_bytes() = Usage(held.dataset_bytes, limits().stored_bytes);
  if (const DataFolder* folder = store_->folder()) {
    if (const std::optional<int64_t> free = folder->FreeBytes()) status.set_free_disk_bytes(*free);
  }
  if (users_ == nullptr) return status;
  status.set_user(caller.name());
  for (const User& user : users_->All()) {
    if (caller.MaySee(user.name)) SCNPG_RETURN_IF_ERROR(DescribeUser(user, *status.add_users()));
  }
  return status;
}

absl::StatusOr<std::string> Service::RenderMetrics(const Caller& caller) {
  if (!caller.user().admin) {
    return Error(Reason::kAdminOnly,
                 "the metrics describe all users' work, and so need an administrator's token");
  }
  SCNPG_ASSIGN_OR_RETURN(const v1::ServerStatus status, Status(caller));
  return metrics_.Render(status, jobs_.scheduler().Running());
}

absl::Status Service::CheckReady() {
  if (jobs_.scheduler().closed())
    return Error(Reason::kShuttingDown, "the server is shutting down");
  return store_->folder() == nullptr ? absl::OkStatus() : store_->folder()->CheckRoom(0);
}

}  // namespace scnpg::server
