#ifndef SCNPG_SERVER_JOBS_SCHEDULER_H_
#define SCNPG_SERVER_JOBS_SCHEDULER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/jobs/executor.h"
#include "server/jobs/job.h"
#include "server/jobs/job_queue.h"
#include "server/store/store.h"

namespace scnpg::server {

struct SchedulerOptions {
  absl::Duration checkpoint_interval = absl::Seconds(30);
  // A job fails once this many servers have died while running it, with no checkpoint in between.
  int64_t max_crashes = 3;
  // Told of each run that ends, on the thread that ran it.
  std::function<void(const v1::Job&)> on_end = nullptr;
};

// Decides when stored jobs run, and holds each in memory until its end is stored. Thread-safe. It
// commits to the store but never syncs.
class Scheduler {
 public:
  // Both must outlive the scheduler.
  Scheduler(Store& store, Executor& executor, SchedulerOptions options);
  ~Scheduler() { Shutdown(); }

  // Queues the jobs that an earlier server left unfinished, and picks up those that have gone on
  // elsewhere. None starts before the next Tend or Add.
  absl::Status Recover();

  // Stores and queues a new job, and returns its id. If a job has that request id, returns that
  // one's instead. A failure leaves nothing.
  absl::StatusOr<std::string> Add(const Task& task, const CheckedTask& checked,
                                  const std::string& request_id);

  // Ends a queued job, or asks a running one to stop. Any other is left alone. A queued job that
  // has a checkpoint ends a moment later, with that as its result.
  absl::Status Cancel(const std::string& id);
  // The same before a deletion: it needs no result, and works on a full disk.
  void Abandon(const std::string& id);

  // Null unless the job is held here.
  std::shared_ptr<Job> Find(const std::string& id);
  // From 1, or 0 if the job is not queued.
  int QueuePosition(const std::string& id);
  // The jobs that have a worker.
  std::vector<v1::Job> Running();

  // Call it now and then. Starts jobs for which uploads have freed memory, and stores ends that a
  // full disk held up.
  void Tend();

  // Refuses new jobs, stops or lets go of the running ones so that the next server takes them up,
  // and waits for that.
  void Shutdown();
  bool closed();

 private:
  struct Entry;
  using EntryPtr = std::shared_ptr<Entry>;
  // All but `job` is guarded by the mutex.
  struct Entry {
    std::shared_ptr<Job> job;
    Resources needs;
    bool runs_here = false;
    // One more crash would fail it, so it runs alone here, where no other job can be the cause.
    bool suspect = false;
    JobQueue<EntryPtr>::Ticket ticket;
    // Keeps the datasets of a job that can start at once from being mapped and checked twice.
    std::vector<DatasetPtr> warm;
    std::stop_source stop;
    bool cancelled = false;
    // For a result that waits for room on the disk.
    std::optional<Budget::Claim> unsaved_memory;
  };

  EntryPtr Hold(const JobRow& row) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  EntryPtr Enqueue(const JobRow& row) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Starts the jobs at the head of the queue for which there is room.
  void Dispatch() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Launch(const EntryPtr& entry, Executor::Room room, bool picked_up)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // For a job that is neither queued nor running.
  void LaunchToStop(const EntryPtr& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Stop(Entry& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Lets go of a job that has ended, or keeps it until its end can be stored.
  void Retire(const EntryPtr& entry, const absl::Status& saved)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Executor::Work WorkFor(const EntryPtr& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void OnDone(const EntryPtr& entry, absl::StatusOr<JobResult> outcome);

  Store& store_;
  Executor& executor_;
  const SchedulerOptions options_;

  absl::Mutex mutex_;
  absl::CondVar run_ended_;
  // Each is also in one of the three below.
  absl::flat_hash_map<std::string, EntryPtr> entries_ ABSL_GUARDED_BY(mutex_);
  JobQueue<EntryPtr> queue_ ABSL_GUARDED_BY(mutex_);
  std::vector<EntryPtr> running_ ABSL_GUARDED_BY(mutex_);
  std::vector<EntryPtr> unsaved_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_SCHEDULER_H_
