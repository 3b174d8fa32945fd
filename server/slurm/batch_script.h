#ifndef SCNPG_SERVER_SLURM_BATCH_SCRIPT_H_
#define SCNPG_SERVER_SLURM_BATCH_SCRIPT_H_

#include <string>

#include "absl/strings/string_view.h"
#include "server/slurm/slurm.h"

namespace scnpg::server {

// If a worker fails, its script sets the task's comment to this and the worker's last line. That is
// the only way back for one that cannot reach the server.
inline constexpr absl::string_view kComplaintMark = "scnpg: ";

// The script that starts a worker for each task. `worker` is as in SlurmOptions.
std::string BatchScript(const Submission& submission, const std::string& worker,
                        const std::string& address);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_BATCH_SCRIPT_H_
