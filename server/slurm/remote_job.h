#ifndef SCNPG_SERVER_SLURM_REMOTE_JOB_H_
#define SCNPG_SERVER_SLURM_REMOTE_JOB_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "scnpg/worker/v1/worker.pb.h"
#include "server/jobs/job.h"
#include "server/slurm/slurm.h"
#include "server/task/task.h"

namespace scnpg::server {

// A worker's token. Only its digest is stored.
struct WorkerToken {
  // None unless `text` has the form of one.
  static std::optional<WorkerToken> Parse(const std::string& text);

  // The job's sequence number.
  int64_t job = 0;
  int part = 0;
  std::string sha256;
};

// The parts of one job on Slurm, and the rules by which each moves on:
//
//     waiting -> submitted -> started -> has an outcome
//        ^-----------+-----------+       (lost, pre-empted, out of time, or put off)
//
// It runs no command. Every change is stored before it takes effect, so a later server can pick the
// job up at any point, and a change that cannot be stored has not happened. Thread-safe.
class RemoteJob {
 public:
  struct Settings {
    // A part fails the job once this many attempts are lost with no checkpoint in between.
    int64_t max_losses = 3;
    double checkpoint_seconds = 0;
    // For the outcomes of all parts, which are held until they are merged.
    int64_t outcome_bytes = 0;
  };

  // `parts` are those that an earlier server stored, if it began the job.
  RemoteJob(std::shared_ptr<Job> job, std::vector<storage::v1::Part> parts, Settings settings)
      : job_(std::move(job)), settings_(settings), parts_(std::move(parts)) {
    job_->Place(parts_);
    if (!parts_.empty()) job_->SetAwaitsNodes(AwaitsNodes(parts_));
  }

  // For the executor's thread.

  // This must be called before the other methods.
  absl::Status Prepare(Task task);
  // Begins an attempt at up to `most` waiting parts, with indices below `longest_array`. None if
  // there is nothing to submit.
  absl::StatusOr<std::optional<Submission>> BeginAttempts(int64_t most, int longest_array);
  // Called instead of BeginAttempts while nothing can be submitted. The waiting parts show `cause`.
  absl::Status NoteDelay(const absl::Status& cause);
  // Takes sbatch's answer. Without one, the next Observe shows whether the submission arrived.
  absl::Status NoteSubmitted(const Submission& submission,
                             const absl::StatusOr<SlurmReceipt>& receipt);
  // `settled` names the submissions for which sbatch had returned before `tasks` were listed.
  absl::Status Observe(const SlurmTasks& tasks, const std::set<std::string>& settled);
  // After either of these, no further attempt starts.
  void Cancel();
  void Fail(const absl::Status& error);
  // The names of the submissions that have an attempt under way.
  std::set<std::string> Submissions() const;
  // Returns the submissions that Slurm must be told to cancel after Cancel or Fail, but only once.
  std::set<std::string> TakeUnwanted();
  int started_parts() const;
  // The number of parts that are with Slurm, or are being submitted.
  int submitted_parts() const;
  // Returns the job's outcome once it has ended, and nothing until then.
  std::optional<absl::StatusOr<WholeResult>> Conclude();

  // For workers, as worker.proto describes them. They are in worker_calls.cc.

  absl::StatusOr<worker::v1::Task> GetTask(const WorkerToken& token, const std::string& node);
  // Whether its worker may read that dataset.
  absl::Status CheckDataset(const WorkerToken& token, const std::string& id);
  // Returns whether the worker is to stop.
  absl::StatusOr<bool> Report(const WorkerToken& token,
                              const worker::v1::ReportProgressRequest& request);
  // Returns the offset that is due next.
  absl::StatusOr<int64_t> AddOutcome(const WorkerToken& token,
                                     const worker::v1::SendOutcomeRequest& request);

 private:
  using Part = storage::v1::Part;

  static bool AwaitsNodes(const std::vector<Part>& parts);

  // A copy of the token's part, if that attempt is under way.
  absl::StatusOr<Part> Admit(const WorkerToken& token) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Commit(PartUpdates updates) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  int64_t HeldBytes() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // `task` is null if Slurm does not list the part.
  void Follow(const SlurmTask* task, Part& part) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // For a part whose task has ended without an outcome.
  void NoteLoss(const SlurmTask& task, Part& part) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool stopping() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return cancelled_ || !failure_.ok();
  }

  const std::shared_ptr<Job> job_;
  const Settings settings_;

  mutable absl::Mutex mutex_;
  std::vector<Part> parts_ ABSL_GUARDED_BY(mutex_);
  // With the newest checkpoint. Empty before Prepare.
  std::optional<Task> task_ ABSL_GUARDED_BY(mutex_);
  // The pieces of each part's outcome that have arrived so far.
  std::map<int, std::string> arriving_ ABSL_GUARDED_BY(mutex_);
  bool cancelled_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
  bool unwanted_taken_ ABSL_GUARDED_BY(mutex_) = false;
};

// The id of the job for which BeginAttempts made this name. Empty for any other name.
std::string JobOfSubmission(const std::string& name);

// For a token that is not, or no longer, that of an attempt.
absl::Status NoSuchAttempt();

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_REMOTE_JOB_H_
