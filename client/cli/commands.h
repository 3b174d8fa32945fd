// The commands of `scnpg`. Each prints its result, or returns what main() is to say and exit with.
// A job that ends in any other way than by converging is ABORTED.

#ifndef SCNPG_CLIENT_CLI_COMMANDS_H_
#define SCNPG_CLIENT_CLI_COMMANDS_H_

#include "absl/status/status.h"
#include "client/cli/arguments.h"

namespace scnpg::cli {

// Serves solve, path, cv and stability, which differ only in their arguments.
absl::Status Fit(const Arguments& arguments);
absl::Status Submit(const Arguments& arguments);
absl::Status Compare(const Arguments& arguments);
absl::Status Watch(const Arguments& arguments);
absl::Status ShowResult(const Arguments& arguments);

absl::Status Predict(const Arguments& arguments);

absl::Status Upload(const Arguments& arguments);
absl::Status Inspect(const Arguments& arguments);
absl::Status ListDatasets(const Arguments& arguments);
absl::Status ListJobs(const Arguments& arguments);
absl::Status Cancel(const Arguments& arguments);
absl::Status Pin(const Arguments& arguments);
absl::Status Unpin(const Arguments& arguments);
absl::Status Delete(const Arguments& arguments);
absl::Status ShowStatus(const Arguments& arguments);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_COMMANDS_H_
