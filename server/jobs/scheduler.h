#ifndef SCNPG_SERVER_JOBS_SCHEDULER_H_
#define SCNPG_SERVER_JOBS_SCHEDULER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/access/caller.h"
#include "server/jobs/executor.h"
#include "server/jobs/fair_queue.h"
#include "server/jobs/fair_share.h"
#include "server/jobs/job.h"
#include "server/store/store.h"

namespace scnpg::server {

struct SchedulerOptions {
  absl::Duration checkpoint_interval = absl::Seconds(30);
  // A job fails once this many servers have died while running it, with no checkpoint in between.
  int64_t max_crashes = 3;
  // Told of each run that ends, on the thread that ran it.
  std::function<void(const v1::Job&)> on_end = nullptr;
  // Set if the server has users, who then take turns. Otherwise all jobs stand in one line.
  FairShare::ShareOf share_of = nullptr;
};

// As in v1::Job. Both are empty for a job that does not wait.
struct Wait {
  bool operator==(const Wait&) const = default;
  // Writes the wait into `job`, unless the job has stopped waiting since.
  void ShowIn(v1::Job& job) const;

  int queue_position = 0;
  std::string reason;
};

// Decides when stored jobs run, and holds each in memory until its end is stored. Thread-safe. It
// commits to the store but never syncs. dispatch.cc has the rules for which job goes next.
class Scheduler {
 public:
  // Both must outlive the scheduler.
  Scheduler(Store& store, Executor& executor, SchedulerOptions options);
  ~Scheduler() { Shutdown(); }

  // Queues the jobs that an earlier server left unfinished, and picks up those that have gone on
  // elsewhere. None starts before the next Tend or Add.
  absl::Status Recover();

  // Stores and queues a new job, and returns its id. If a job of the caller's has that request id,
  // returns that one's instead. A failure leaves nothing.
  absl::StatusOr<std::string> Add(const Caller& caller, const Task& task,
                                  const CheckedTask& checked, const std::string& request_id);

  // Ends a queued job, or asks a running one to stop. Any other is left alone. A queued job that
  // has a checkpoint ends a moment later, with that as its result.
  absl::Status Cancel(const std::string& id);
  // Cancels a job that is about to be deleted. It keeps no result, and so works on a full disk.
  void Abandon(const std::string& id);

  // Null unless the job is held here.
  std::shared_ptr<Job> Find(const std::string& id);
  Wait WaitOf(const std::string& id);
  // As in `ServerStatus.User`.
  double WorkerSecondsOf(const std::string& user);
  // The jobs that have started and not ended.
  std::vector<v1::Job> Running();

  // Call this periodically. It starts jobs for which uploads have freed memory, lets users take
  // turns, and stores the ends of jobs that a full disk held up.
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
    // The user who is charged for its time: its owner, if the server has users.
    std::string account;
    Resources needs;
    bool runs_here = false;
    // One more crash would fail the job, so it runs alone, and no other job's crash is blamed on
    // it.
    bool suspect = false;
    // Whether it pauses when another user is owed its workers.
    bool gives_way = false;
    // It has lent its workers, and is in the queue although it has started.
    bool paused = false;
    FairQueue<EntryPtr>::Ticket ticket;
    std::weak_ptr<Reservation> reservation;
    // The threads for which its account is being charged.
    int charged_threads = 0;
    // Keeps the datasets of a job that can start at once from being mapped and checked twice.
    std::vector<DatasetPtr> warm;
    std::stop_source stop;
    bool cancelled = false;
    // For a result that waits for room on the disk.
    std::optional<Budget::Claim> unsaved_memory;
  };

  EntryPtr Hold(const JobRow& row) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  EntryPtr Enqueue(const JobRow& row) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status CheckQueue(const User& user) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // For a job that has not started.
  bool IsQueued(const Entry& entry) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Launch(const EntryPtr& entry, ReservationPtr reservation, bool picked_up)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Runs a job that is neither queued nor running just long enough to report its checkpoint.
  void LaunchToStop(const EntryPtr& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Stop(Entry& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Lets go of a job that has ended, or keeps it until its end can be stored.
  void Retire(const EntryPtr& entry, const absl::Status& saved)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Executor::Work WorkFor(const EntryPtr& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void OnDone(const EntryPtr& entry, absl::StatusOr<JobResult> outcome);
  void EndRun(const EntryPtr& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // These are in dispatch.cc.

  // Starts or resumes the jobs whose turn it is, as far as there is room.
  void Dispatch() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Each returns whether a job has started or resumed.
  bool DispatchOne() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool Admit(const EntryPtr& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool ClashesWithSuspect(const Entry& entry) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool FillsSlurmsQueue(const Entry& entry) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Asks other users' jobs to pause, if that would free the workers that `head` lacks.
  void AskForWorkers(const Entry& head, int lacking) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // On the thread of a solver that has paused.
  void OnPause(const EntryPtr& entry);
  // Lets a job go on, whether or not it has its workers back.
  void EndPause(Entry& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Charge(Entry& entry, int threads) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Store& store_;
  Executor& executor_;
  const SchedulerOptions options_;

  absl::Mutex mutex_;
  absl::CondVar run_ended_;
  FairShare shares_ ABSL_GUARDED_BY(mutex_){options_.share_of};
  // Each entry is also in one of the three collections below, and a paused one in the first two.
  absl::flat_hash_map<std::string, EntryPtr> entries_ ABSL_GUARDED_BY(mutex_);
  FairQueue<EntryPtr> queue_ ABSL_GUARDED_BY(mutex_){shares_};
  std::vector<EntryPtr> running_ ABSL_GUARDED_BY(mutex_);
  std::vector<EntryPtr> unsaved_ ABSL_GUARDED_BY(mutex_);
  // What the last Dispatch found: the job whose turn it is and why it cannot start, and the users
  // whose jobs it passed over.
  const Entry* blocked_ ABSL_GUARDED_BY(mutex_) = nullptr;
  const char* obstacle_ ABSL_GUARDED_BY(mutex_) = "the server is starting";
  std::set<std::string> passed_over_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_SCHEDULER_H_
