// Results as text for people. It is safe for a terminal.

#ifndef SCNPG_CLIENT_CLI_SUMMARY_H_
#define SCNPG_CLIENT_CLI_SUMMARY_H_

#include <span>
#include <string>

#include "client/cli/outcome.h"

namespace scnpg::cli {

// How the job ended, the table of its grid if it has one, and its answer with the largest
// coefficients. The reason why a job did not converge is left for the error message.
std::string Summary(const Outcome& outcome);

// The table of the paper's experiments: a row for each method.
std::string ComparisonTable(std::span<const Trial> trials);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_SUMMARY_H_
