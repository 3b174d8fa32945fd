// The labelled lines in which a summary describes a job's answer.

#ifndef SCNPG_CLIENT_CLI_ANSWER_FACTS_H_
#define SCNPG_CLIENT_CLI_ANSWER_FACTS_H_

#include "client/cli/finished_job.h"
#include "client/cli/format.h"

namespace scnpg::cli {

// Adds the answer's lambda and why it was chosen, its support, and how it compares with any true
// coefficients. With `details`, also adds its intercept and how well it was solved. The job must
// have an answer.
void AddAnswerFacts(const FinishedJob& finished, bool details, Facts& facts);

// What a stability selection found, and how far that can be trusted.
void AddStabilityFacts(const FinishedJob& finished, Facts& facts);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_ANSWER_FACTS_H_
