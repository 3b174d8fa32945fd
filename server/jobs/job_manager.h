#ifndef SCNPG_SERVER_JOBS_JOB_MANAGER_H_
#define SCNPG_SERVER_JOBS_JOB_MANAGER_H_

#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/executor.h"
#include "server/jobs/job.h"
#include "server/jobs/result_reader.h"
#include "server/jobs/scheduler.h"
#include "server/store/store.h"

namespace scnpg::server {

// What callers can do with jobs, whether the scheduler holds them or only the store does. A change
// is synced before it is acknowledged. Thread-safe. Any method may wait for the disk.
class JobManager {
 public:
  // Both must outlive the manager.
  JobManager(Store& store, Executor& executor, SchedulerOptions options = {})
      : store_(store), executor_(executor), scheduler_(store, executor, std::move(options)) {}

  // The calls of JobService, as service.proto describes them.
  absl::StatusOr<v1::Job> Submit(const Caller& caller, const v1::SubmitJobRequest& request);
  absl::StatusOr<v1::Job> Get(const Caller& caller, const std::string& id);
  absl::StatusOr<v1::ListJobsResponse> List(const Caller& caller,
                                            const v1::ListJobsRequest& request);
  absl::StatusOr<v1::CompareJobsResponse> Compare(const Caller& caller,
                                                  const v1::CompareJobsRequest& request);
  absl::StatusOr<v1::Job> Cancel(const Caller& caller, const std::string& id);
  absl::Status Delete(const Caller& caller, const std::string& id);
  absl::StatusOr<v1::Job> Pin(const Caller& caller, const std::string& id, bool pinned);
  absl::StatusOr<ResultReader> ResultOf(const Caller& caller, const std::string& id);

  // The selected solution of a job that has a result, or the one that `at` names.
  absl::StatusOr<v1::Model> ModelOf(const Caller& caller, const std::string& id,
                                    const std::string& at = "");

  // For watchers, which keep hold of a job even if it is deleted.
  absl::StatusOr<std::shared_ptr<const Job>> Find(const Caller& caller, const std::string& id);

  Scheduler& scheduler() { return scheduler_; }
  CallMemory& call_memory() { return store_.call_memory(); }

 private:
  absl::StatusOr<std::string> Accept(const Caller& caller, const v1::SubmitJobRequest& request);
  // Brings a record from the store up to date.
  void Refresh(v1::Job& record);

  Store& store_;
  Executor& executor_;
  Scheduler scheduler_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_MANAGER_H_
