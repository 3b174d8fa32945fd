// What a summary says of a job's answer in labelled lines.

#ifndef SCNPG_CLIENT_CLI_ANSWER_FACTS_H_
#define SCNPG_CLIENT_CLI_ANSWER_FACTS_H_

#include "client/cli/format.h"
#include "client/cli/outcome.h"

namespace scnpg::cli {

// Its lambda and why that one, its support, and how it compares with any true coefficients. With
// `details`, also its intercept and how well it was solved. The outcome must have an answer.
void AddAnswerFacts(const Outcome& outcome, bool details, Facts& facts);

// What a stability selection found, and how far that can be trusted.
void AddStabilityFacts(const Outcome& outcome, Facts& facts);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_ANSWER_FACTS_H_
