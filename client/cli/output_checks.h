#ifndef SCNPG_CLIENT_CLI_OUTPUT_CHECKS_H_
#define SCNPG_CLIENT_CLI_OUTPUT_CHECKS_H_

#include "absl/status/status.h"
#include "client/cli/arguments.h"

namespace scnpg::cli {

// Before any work: fails if a file that the command is to write cannot be written, or if it is one
// of the command's other files.
absl::Status CheckOutputs(const Arguments& arguments);

// For a job that an earlier command submitted, of whose input only the name is known.
absl::Status CheckOutputsOf(const v1::Job& job, const Arguments& arguments);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_OUTPUT_CHECKS_H_
