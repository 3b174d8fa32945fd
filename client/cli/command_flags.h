// The arguments and flags of each command. Parsing then fills `arguments`.

#ifndef SCNPG_CLIENT_CLI_COMMAND_FLAGS_H_
#define SCNPG_CLIENT_CLI_COMMAND_FLAGS_H_

#include "client/cli/arguments.h"
#include "client/cli/flags.h"

namespace scnpg::cli {

// These may also stand before the command.
void AddServerFlags(CLI::App& command, Arguments& arguments);
// Adds the server's flags and --json, which every command takes.
void AddCommonFlags(CLI::App& command, Arguments& arguments);

void DeclareSolve(CLI::App& command, Arguments& arguments);
void DeclarePath(CLI::App& command, Arguments& arguments);
void DeclareCrossValidation(CLI::App& command, Arguments& arguments);
void DeclareStability(CLI::App& command, Arguments& arguments);
void DeclareCompare(CLI::App& command, Arguments& arguments);
void DeclarePredict(CLI::App& command, Arguments& arguments);
void DeclareInspect(CLI::App& command, Arguments& arguments);
void DeclareSubmit(CLI::App& command, Arguments& arguments);
void DeclareWatch(CLI::App& command, Arguments& arguments);
void DeclareResult(CLI::App& command, Arguments& arguments);
void DeclareIds(CLI::App& command, Arguments& arguments);
void DeclareJobs(CLI::App& command, Arguments& arguments);
void DeclareUpload(CLI::App& command, Arguments& arguments);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_COMMAND_FLAGS_H_
