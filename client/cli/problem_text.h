// The problem that a job solved, in words. The texts are not yet safe for a terminal.

#ifndef SCNPG_CLIENT_CLI_PROBLEM_TEXT_H_
#define SCNPG_CLIENT_CLI_PROBLEM_TEXT_H_

#include <string>

#include "client/cli/finished_job.h"
#include "client/cli/format.h"

namespace scnpg::cli {

// A loss or a penalty, as in "mcp, gamma 3".
std::string Describe(const google::protobuf::Message& choice);

bool HasSeveralResponses(const v1::Result& result);
// Empty if the result does not say.
std::string ResponseText(const v1::Result& result);

// As in "at most 5 features".
std::string LimitText(const v1::Problem& problem);

// The response, the rows, the loss and the penalty.
void AddProblemFacts(const FinishedJob& finished, Facts& facts);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_PROBLEM_TEXT_H_
