// Talks to Slurm through its commands. Their options and output are known only here, in refusal.h
// and in batch_script.h.

#ifndef SCNPG_SERVER_SLURM_SLURM_H_
#define SCNPG_SERVER_SLURM_SLURM_H_

#include <cstdint>
#include <map>
#include <set>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/slurm/command.h"

namespace scnpg::server {

// The operator's settings. Slurm's own default holds for any that is empty.
struct SlurmOptions {
  std::string partition;
  std::string account;
  std::string time;
  // Further options of sbatch.
  std::vector<std::string> options;
  // Words for the shell. Empty for the scnpg-worker beside this program.
  std::string worker;
  // A job that needs less memory, its datasets included, runs in the server.
  int64_t min_bytes = 0;
  int64_t max_jobs = 1000;
  // Slurm's limits count each task of an array. By default it holds 10,000 jobs of all its users.
  int64_t max_tasks = 1000;
  absl::Duration poll_interval = absl::Seconds(10);
};

// Workers to start. It holds only numbers and text that the server made.
struct Submission {
  std::string name;
  // The token of each part's worker.
  std::map<int, std::string> tokens;
  // Whether they are the tasks of an array. Otherwise there is one.
  bool array = false;
  // The part that has index 0.
  int first_part = 0;
  // The resources of each task.
  int threads = 1;
  int64_t memory_bytes = 0;
};

// What sbatch says of a submission that it has accepted.
struct SlurmReceipt {
  std::string id;
  // Empty unless Slurm chose among clusters.
  std::string cluster;
};

struct SlurmTask {
  enum class Phase : uint8_t {
    kWaiting,
    kRunning,
    kEnded,
    kPreempted,
    kOutOfTime,
    // It ran into a limit that it would meet again.
    kOverLimit,
  };

  std::string id;
  std::string node;
  // Such as "FAILED (NonZeroExitCode, exit status 127)".
  std::string state;
  Phase phase = Phase::kWaiting;
  // The last line of a worker that has failed, if that is known.
  std::string complaint = {};
};
// By the name of a submission, and the index in it.
using SlurmTasks = std::map<std::pair<std::string, int>, SlurmTask>;

// An error is in Slurm's words. ClassifyRefusal says what it means. Thread-safe. Every method
// blocks.
class Slurm {
 public:
  // Slurm's default MaxArraySize.
  static constexpr int kLargestArray = 1001;

  // Whether the commands are on PATH.
  static absl::Status CheckCommands();

  // A request to `stop` breaks off any command.
  Slurm(SlurmOptions options, std::stop_token stop);

  // The workers call the server at `address`. It can take minutes.
  absl::StatusOr<SlurmReceipt> Submit(const Submission& submission, const std::string& address);
  // Makes List and Cancel ask this cluster too. They already ask each that has taken a submission.
  void AddCluster(const std::string& cluster);

  // Lists this user's tasks. Slurm remembers an ended one for a few minutes.
  absl::StatusOr<SlurmTasks> List() const;
  // A worker that has started gets SIGTERM.
  absl::Status Cancel(const std::string& name) const;

 private:
  absl::StatusOr<std::string> Run(Command command) const;
  // Joins what the command prints for each cluster.
  absl::StatusOr<std::string> RunOnEachCluster(const std::vector<std::string>& words) const;

  const SlurmOptions options_;
  const std::stop_token stop_;
  mutable absl::Mutex mutex_;
  // "" stands for this machine's own.
  std::set<std::string> clusters_ ABSL_GUARDED_BY(mutex_);
};

// Parses the output of the squeue command that List runs.
SlurmTasks ParseSlurmTasks(const std::string& listing);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_SLURM_H_
