// Slurm, through its own commands. This is the only file that knows their options and output.

#ifndef SCNPG_SERVER_SLURM_SLURM_H_
#define SCNPG_SERVER_SLURM_SLURM_H_

#include <cstdint>
#include <map>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace scnpg::server {

// All of it is the operator's. What is empty is left to Slurm.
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
  absl::Duration poll_interval = absl::Seconds(10);
};

// Workers to start. It holds only numbers and text that the server made.
struct Submission {
  std::string name;
  // By part.
  std::map<int, std::string> tokens;
  // Whether the job has several parts, which are then the tasks of an array.
  bool array = false;
  // For each.
  int threads = 1;
  int64_t memory_bytes = 0;
};

struct SlurmTask {
  enum class Phase : uint8_t {
    kWaiting,
    kRunning,
    kEnded,
    // It ran into a limit that it would meet again.
    kOverLimit,
  };

  std::string id;
  std::string node;
  // Such as "FAILED (NonZeroExitCode, exit status 127)".
  std::string state;
  Phase phase = Phase::kWaiting;
};
// By the name of a submission, and the part.
using SlurmTasks = std::map<std::pair<std::string, int>, SlurmTask>;

// An error is in Slurm's words. It is UNAVAILABLE if the controller did not answer, and the request
// may then have reached it or not. Thread-safe. Every method blocks.
class Slurm {
 public:
  // Slurm's default MaxArraySize.
  static constexpr int kLargestArray = 1001;

  // Whether the commands are on PATH.
  static absl::Status CheckCommands();

  // A request to `stop` breaks off any command.
  Slurm(SlurmOptions options, std::stop_token stop)
      : options_(std::move(options)), stop_(std::move(stop)) {}

  // Returns Slurm's id. The workers call the server at `address`.
  absl::StatusOr<std::string> Submit(const Submission& submission,
                                     const std::string& address) const;
  // Those of this user, with ended ones for as long as Slurm remembers them: minutes.
  absl::StatusOr<SlurmTasks> List() const;
  // A worker that has started gets SIGTERM.
  absl::Status Cancel(const std::string& name) const;

 private:
  absl::StatusOr<std::string> Run(std::vector<std::string> words, std::string input = "") const;

  const SlurmOptions options_;
  const std::stop_token stop_;
};

// From what List has squeue print.
SlurmTasks ParseSlurmTasks(const std::string& listing);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_SLURM_H_
