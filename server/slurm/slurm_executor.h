#ifndef SCNPG_SERVER_SLURM_SLURM_EXECUTOR_H_
#define SCNPG_SERVER_SLURM_SLURM_EXECUTOR_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/worker/v1/worker.pb.h"
#include "server/base/budget.h"
#include "server/base/signal.h"
#include "server/base/thread_pool.h"
#include "server/jobs/executor.h"
#include "server/slurm/slurm.h"
#include "server/slurm/submission_pace.h"
#include "server/store/store.h"

namespace scnpg::server {

// Runs tasks on Slurm, and answers their workers. One thread makes all decisions, and waits for
// none of Slurm's commands. Those run on two others, so that a slow sbatch holds up no result, list
// or cancellation, and the controller never has more than two requests of ours.
class SlurmExecutor final : public Executor {
 public:
  // `store` must have a folder and outlive the executor.
  SlurmExecutor(const SlurmOptions& options, int64_t max_losses, Store& store);

  // Nothing is submitted before this says where workers reach the server.
  void Open(const std::string& address);

  // The capacity is unlimited, since Slurm itself refuses a task that no node can hold.
  Resources capacity() const override;
  ReservationPtr Reserve(const Resources& needs) override;
  Shortage ShortageFor(const Resources& /*needs*/) const override { return {.place = true}; }
  void Start(ReservationPtr reservation, Work work) override;
  bool RunsHere(const Resources& /*needs*/) const override { return false; }
  absl::StatusOr<ReservationPtr> Reclaim(int64_t job) override;
  void Detach() override;

  // The calls of WorkerService, as worker.proto describes them. They may wait for the disk.
  absl::StatusOr<worker::v1::Task> GetTask(const std::string& token,
                                           const worker::v1::GetTaskRequest& request);
  absl::StatusOr<worker::v1::ReadDatasetResponse> ReadDataset(
      const std::string& token, const worker::v1::ReadDatasetRequest& request);
  absl::StatusOr<worker::v1::ReportProgressResponse> ReportProgress(
      const std::string& token, const worker::v1::ReportProgressRequest& request);
  absl::StatusOr<worker::v1::SendOutcomeResponse> SendOutcome(
      const std::string& token, const worker::v1::SendOutcomeRequest& request);

 private:
  struct Run;
  struct Visitor;
  using RunPtr = std::shared_ptr<Run>;

  absl::StatusOr<Visitor> Identify(const std::string& token);
  void Wake();

  // Runs `command` on `pool`, and then passes its answer to `take` on the deciding thread.
  template <typename Command, typename Take>
  void RunAside(ThreadPool& pool, const Command& command, const Take& take);

  // These run on the deciding thread.
  void Loop(const std::stop_token& stop);
  std::vector<RunPtr> Runs();
  // Takes up a job, follows a request to stop it, and ends it once it can.
  void Advance(Run& run, bool open);
  // Submits some parts of the first job that has any waiting. If it cannot, all jobs show why.
  void SubmitNext(const std::string& address);
  void NoteAnswer(Run& run, const Submission& submission,
                  const absl::StatusOr<SlurmReceipt>& receipt);
  void Poll();
  void NoteList(const absl::StatusOr<SlurmTasks>& tasks, const std::set<std::string>& settled);
  void FindStrays(const SlurmTasks& tasks, std::set<std::string> known);
  void CancelNext();
  void Finish(Run& run, absl::StatusOr<WholeResult> outcome);

  Store& store_;
  const int64_t max_losses_;
  const int64_t max_tasks_;
  const absl::Duration poll_interval_;
  std::stop_source detached_;
  Slurm slurm_;
  Budget places_;
  std::atomic<int64_t> workers_ = 0;

  // Only the deciding thread touches the members from here to the mutex.
  absl::Time next_poll_ = absl::InfinitePast();
  // After a failure, Slurm is left alone until a poll has succeeded.
  absl::Status trouble_;
  // The names of submissions that are yet to be cancelled.
  std::set<std::string> unwanted_;
  // The name of the submission for which sbatch is running, or "".
  std::string submitting_;
  absl::Time submitted_at_;
  // Whether squeue or scancel is running.
  bool asking_ = false;
  SubmissionPace pace_;
  // How many tasks were with Slurm after the last round.
  int64_t tasks_ = 0;

  absl::Mutex mutex_;
  Signal changed_;
  bool woken_ ABSL_GUARDED_BY(mutex_) = false;
  std::string address_ ABSL_GUARDED_BY(mutex_);
  // By the job's sequence number.
  std::map<int64_t, RunPtr> runs_ ABSL_GUARDED_BY(mutex_);
  // The handlers of commands that have answered, for the deciding thread to run.
  std::vector<std::function<void()>> answers_ ABSL_GUARDED_BY(mutex_);
  ThreadPool submitter_{1};
  // For squeue and scancel.
  ThreadPool asker_{1};
  std::jthread thread_;  // Last, so that it is joined first.
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_SLURM_EXECUTOR_H_
