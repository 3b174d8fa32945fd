// The table of the paper's experiments, as text for people. It is safe for a terminal.

#ifndef SCNPG_CLIENT_CLI_COMPARISON_TABLE_H_
#define SCNPG_CLIENT_CLI_COMPARISON_TABLE_H_

#include <span>
#include <string>

#include "client/cli/finished_job.h"

namespace scnpg::cli {

// A row for each method.
std::string ComparisonTable(std::span<const Trial> trials);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_COMPARISON_TABLE_H_
