#ifndef SCNPG_SERVER_JOBS_JOB_MANAGER_H_
#define SCNPG_SERVER_JOBS_JOB_MANAGER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/catalogue.h"
#include "server/jobs/executor.h"
#include "server/jobs/job.h"
#include "server/jobs/job_queue.h"
#include "server/store/dataset_store.h"

namespace scnpg::server {

// The life of every job, from its submission to its deletion. Thread-safe. Only Submit and
// Shutdown can take long.
class JobManager {
 public:
  // Both must outlive the manager.
  JobManager(DatasetStore& datasets, Executor& executor)
      : datasets_(datasets), executor_(executor) {}
  ~JobManager() { Shutdown(); }

  // The calls of JobService, as service.proto describes them.
  absl::StatusOr<v1::Job> Submit(const v1::SubmitJobRequest& request);
  absl::StatusOr<v1::Job> Get(const std::string& id);
  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& request);
  absl::StatusOr<v1::Job> Cancel(const std::string& id);
  absl::Status Delete(const std::string& id);
  absl::StatusOr<ResultPtr> ResultOf(const std::string& id);

  // The selected solution of a job that has a result.
  absl::StatusOr<v1::Model> SelectedModel(const std::string& id);

  // For watchers, which keep hold of a job even if it is deleted.
  absl::StatusOr<std::shared_ptr<const Job>> Find(const std::string& id);
  // From 1, or 0 if the job is not queued.
  int QueuePosition(const Job& job);

  // Refuses new jobs, cancels all others, and waits until none is running.
  void Shutdown();

 private:
  struct Waiting {
    std::shared_ptr<Job> job;
    std::shared_ptr<const Task> task;
  };
  struct Entry {
    std::shared_ptr<Job> job;
    std::string request_id;
    JobQueue<Waiting>::Ticket ticket;
  };

  absl::StatusOr<Entry*> Lookup(const std::string& id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Null unless a job was submitted under that request id.
  const Entry* Submitted(const std::string& request_id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  v1::Job Describe(const Entry& entry, Job::Detail detail) const ABSL_SHARED_LOCKS_REQUIRED(mutex_);

  absl::StatusOr<v1::Job> Enqueue(Task task, const std::string& request_id);
  // Starts the jobs at the head of the queue for which there is room.
  void Dispatch() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void OnDone(const std::shared_ptr<Job>& job, absl::StatusOr<v1::Result> outcome);

  DatasetStore& datasets_;
  Executor& executor_;

  // Every change of a job's state is made under it, so the state agrees with the queue.
  absl::Mutex mutex_;
  Catalogue<Entry> jobs_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, std::string> ids_by_request_ ABSL_GUARDED_BY(mutex_);
  JobQueue<Waiting> queue_ ABSL_GUARDED_BY(mutex_);
  // How to stop each running job, by id. A deleted one stays here until it has stopped.
  absl::flat_hash_map<std::string, std::stop_source> running_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_MANAGER_H_
