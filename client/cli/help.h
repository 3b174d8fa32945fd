#ifndef SCNPG_CLIENT_CLI_HELP_H_
#define SCNPG_CLIENT_CLI_HELP_H_

#include <string>

#include "client/cli/flags.h"

namespace scnpg::cli {

// Makes the help of a command begin with `examples`, one to a line, and with the flags that most
// people need.
void ArrangeHelp(CLI::App& command, const std::string& examples);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_HELP_H_
