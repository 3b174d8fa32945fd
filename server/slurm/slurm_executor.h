#ifndef SCNPG_SERVER_SLURM_SLURM_EXECUTOR_H_
#define SCNPG_SERVER_SLURM_SLURM_EXECUTOR_H_

#include <atomic>
#include <cstdint>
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
#include "server/jobs/executor.h"
#include "server/slurm/slurm.h"
#include "server/store/store.h"

namespace scnpg::server {

// Runs tasks on Slurm, and answers their workers. One thread runs all of Slurm's commands, one at a
// time, so the controller sees one polite client, and no list can overtake a submission.
class SlurmExecutor final : public Executor {
 public:
  // `store` must have a folder and outlive the executor.
  SlurmExecutor(const SlurmOptions& options, int64_t max_losses, Store& store);

  // Nothing is submitted before this says where workers reach the server.
  void Open(const std::string& address);

  // It is Slurm that refuses what no node has.
  Resources capacity() const override;
  Room Reserve(const Resources& needs) override;
  void Start(Room room, Work work) override;
  bool RunsHere(const Resources& /*needs*/) const override { return false; }
  absl::StatusOr<Room> Reclaim(int64_t job) override;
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
  struct Caller;
  using RunPtr = std::shared_ptr<Run>;

  absl::StatusOr<Caller> Identify(const std::string& token);
  void Wake();

  // These run on the thread.
  void Loop(const std::stop_token& stop);
  void Poll(const std::vector<RunPtr>& runs);
  void FindStrays(const SlurmTasks& tasks, const std::vector<RunPtr>& runs);
  void Advance(Run& run, const std::string& address);
  absl::Status Submit(Run& run, const std::string& address);
  void CancelUnwanted();
  void Finish(Run& run, absl::StatusOr<WholeResult> outcome);

  Store& store_;
  const int64_t max_losses_;
  const absl::Duration poll_interval_;
  std::stop_source detached_;
  const Slurm slurm_;
  Budget places_;
  std::atomic<int64_t> workers_ = 0;

  // The thread's own.
  absl::Time next_poll_ = absl::InfinitePast();
  // After a failure, Slurm is left alone until a poll has succeeded.
  absl::Status trouble_;
  // The names of submissions that are yet to be cancelled.
  std::set<std::string> unwanted_;

  absl::Mutex mutex_;
  Signal changed_;
  bool woken_ ABSL_GUARDED_BY(mutex_) = false;
  std::string address_ ABSL_GUARDED_BY(mutex_);
  // By the job's sequence number.
  std::map<int64_t, RunPtr> runs_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_;  // Last, so that it is joined first.
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_SLURM_EXECUTOR_H_
