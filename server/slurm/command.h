#ifndef SCNPG_SERVER_SLURM_COMMAND_H_
#define SCNPG_SERVER_SLURM_COMMAND_H_

#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace scnpg::server {

struct Command {
  // The program and its arguments. The program is looked up on PATH, and no shell is involved.
  std::vector<std::string> words;
  std::string input = {};
  // Variables whose names begin like one of these are withheld from it.
  std::vector<std::string> withheld = {};
  absl::Duration patience = absl::Minutes(1);
};

// Returns what the command wrote to standard output. If it fails, the error is what it wrote to
// standard error. If it runs out of patience or `stop` is requested, it is killed, and the error is
// UNAVAILABLE.
absl::StatusOr<std::string> RunCommand(Command command, const std::stop_token& stop = {});

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_COMMAND_H_
