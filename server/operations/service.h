#ifndef SCNPG_SERVER_OPERATIONS_SERVICE_H_
#define SCNPG_SERVER_OPERATIONS_SERVICE_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "scnpg/v1/service.pb.h"
#include "server/access/users.h"
#include "server/base/budget.h"
#include "server/base/limits.h"
#include "server/base/ticker.h"
#include "server/jobs/job_manager.h"
#include "server/jobs/split_executor.h"
#include "server/jobs/thread_executor.h"
#include "server/operations/metrics.h"
#include "server/slurm/slurm_executor.h"
#include "server/store/store.h"
#include "server/store/upload.h"

namespace scnpg::server {

struct ServiceOptions {
  // Empty to keep everything in memory.
  std::filesystem::path data_folder;
  int workers = 1;
  Limits limits;
  SchedulerOptions scheduling;
  // If set, jobs go to Slurm.
  std::optional<SlurmOptions> slurm;
  // How long ended jobs and unused datasets are kept, and how much ended jobs may take together.
  absl::Duration retention = absl::Hours(30 * 24);
  int64_t history_bytes = 10 * kGiB;
};

// Where gRPC reaches the server.
struct Addresses {
  // As in `ServerStatus`.
  std::string address;
  bool tls = false;
  std::string for_workers;
};

// The server without its gRPC and HTTP handlers: the store, the jobs, and their upkeep.
// Thread-safe.
class Service {
 public:
  // Takes up what an earlier server left, but runs nothing yet. `users` is null if there are
  // none, and must otherwise outlive the service.
  static absl::StatusOr<std::unique_ptr<Service>> Open(const ServiceOptions& options,
                                                       const Users* users);

  // Starts those jobs, and the upkeep. Call it once the server listens, so that a server that
  // cannot listen has spent none of their attempts.
  void Start(const Addresses& addresses);

  DatasetStore& datasets() { return store_->datasets(); }
  JobManager& jobs() { return jobs_; }
  // Null unless jobs go to Slurm.
  SlurmExecutor* slurm() { return slurm_ ? &*slurm_ : nullptr; }
  CallMemory& call_memory() { return store_->call_memory(); }
  Metrics& metrics() { return metrics_; }
  const Limits& limits() const { return store_->limits(); }

  // A place among the open streams, whether of gRPC or of HTTP.
  absl::StatusOr<Budget::Claim> OpenStream();

  // The service must outlive it.
  Upload BeginUpload(const Caller& caller);

  static v1::DescribeOptionsResponse Options();
  absl::StatusOr<v1::ServerStatus> Status(const Caller& caller);
  absl::StatusOr<std::string> RenderMetrics(const Caller& caller);
  // Fails if the server would now refuse every job, and says why.
  absl::Status CheckReady();

 private:
  Service(const ServiceOptions& options, const Users* users, std::unique_ptr<Store> store);

  Executor& ChooseExecutor();
  SchedulerOptions Scheduling();
  absl::Status DescribeUser(const User& user, v1::ServerStatus::User& status);
  // Runs on the upkeep's thread.
  void Tend();
  void TrimMemory();
  absl::Status Expire();

  const ServiceOptions options_;
  const Users* const users_;
  const google::protobuf::Timestamp start_time_;
  const std::unique_ptr<Store> store_;
  Budget streams_;
  Metrics metrics_;
  ThreadExecutor threads_;
  std::optional<SlurmExecutor> slurm_;
  std::optional<SplitExecutor> split_;
  JobManager jobs_;
  absl::Mutex mutex_;
  Addresses listener_ ABSL_GUARDED_BY(mutex_);
  absl::Time next_expiry_ = absl::InfinitePast();
  // What the process has held beyond its reservations: the least since it was last trimmed.
  int64_t least_unreserved_bytes_ = 0;
  Ticker ticker_{absl::Milliseconds(250)};
  std::optional<Ticker::Subscription> upkeep_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_OPERATIONS_SERVICE_H_
