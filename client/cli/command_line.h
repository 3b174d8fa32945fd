#ifndef SCNPG_CLIENT_CLI_COMMAND_LINE_H_
#define SCNPG_CLIENT_CLI_COMMAND_LINE_H_

#include "absl/status/status.h"

namespace scnpg::cli {

// Runs the command that the arguments of main() ask for, or prints the help or the version.
// Bad usage is INVALID_ARGUMENT.
absl::Status RunCommandLine(int argc, const char* const* argv);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_COMMAND_LINE_H_
