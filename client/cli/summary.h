// Results as text for people. It is safe for a terminal.

#ifndef SCNPG_CLIENT_CLI_SUMMARY_H_
#define SCNPG_CLIENT_CLI_SUMMARY_H_

#include <string>

#include "client/cli/finished_job.h"

namespace scnpg::cli {

// How the job ended, and its answer on one screen. With `full`, the whole grid comes first, and no
// list is cut short. The reason why a job did not converge is left for the error message.
std::string Summary(const FinishedJob& finished, bool full = false);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_SUMMARY_H_
