// The flags that describe a job. Each function adds some to a command; parsing then fills `job`.

#ifndef SCNPG_CLIENT_CLI_JOB_FLAGS_H_
#define SCNPG_CLIENT_CLI_JOB_FLAGS_H_

#include "client/cli/arguments.h"
#include "client/cli/flags.h"

namespace scnpg::cli {

// DATA, the problem, and how to solve it: all that the commands that run a job share.
void AddJobFlags(CLI::App& command, JobArguments& job);

// Adds the flags that apply only to a job that ends with a model, such as --test and --relax.
void AddModelFlags(CLI::App& command, JobArguments& job);

void AddMethodFlag(CLI::App& command, JobArguments& job);

// One of these four decides the job's task.
void AddLambdaFlags(CLI::App& command, JobArguments& job);
void AddPathFlags(CLI::App& command, JobArguments& job);
void AddCrossValidationFlags(CLI::App& command, JobArguments& job);
void AddStabilityFlags(CLI::App& command, JobArguments& job);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_JOB_FLAGS_H_
