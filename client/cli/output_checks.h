#ifndef SCNPG_CLIENT_CLI_OUTPUT_CHECKS_H_
#define SCNPG_CLIENT_CLI_OUTPUT_CHECKS_H_

#include "absl/status/status.h"
#include "client/cli/arguments.h"

namespace scnpg::cli {

// Before any work: fails if a file that the command is to write cannot be written, or if it is one
// of the command's other files.
absl::Status CheckOutputs(const Arguments& arguments);

// Makes the check for a job that an earlier command submitted. Only the name of its input is known.
absl::Status CheckOutputsOf(const v1::Job& job, const Arguments& arguments);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_OUTPUT_CHECKS_H_
