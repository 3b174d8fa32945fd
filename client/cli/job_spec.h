#ifndef SCNPG_CLIENT_CLI_JOB_SPEC_H_
#define SCNPG_CLIENT_CLI_JOB_SPEC_H_

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "client/cli/backend.h"
#include "scnpg/v1/job.pb.h"

namespace scnpg::cli {

// Makes the job that the flags describe. It checks that they agree, and then uploads their files.
absl::StatusOr<v1::JobSpec> MakeJobSpec(const JobArguments& job, Backend& backend);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_JOB_SPEC_H_
