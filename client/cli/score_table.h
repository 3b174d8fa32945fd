// How well a model predicts rows that it was not fitted to, as text for people.

#ifndef SCNPG_CLIENT_CLI_SCORE_TABLE_H_
#define SCNPG_CLIENT_CLI_SCORE_TABLE_H_

#include <string>

#include "client/cli/finished_job.h"

namespace scnpg::cli {

// As in "deviance" or "AUC". The deviance of the squared loss is called "MSE".
const char* MeasureName(v1::Measure measure, const v1::Loss& loss);
bool HigherIsBetter(v1::Measure measure);
// As in "BIC".
std::string CriterionName(v1::Criterion criterion);

// As in "0.4120 +/- 0.098". What is not known is left out, or is "-".
std::string WithError(double mean, double standard_error);

// Shows those of the held-out, outer and test scores that the answer has, and says which of them
// are optimistic because the answer was chosen by them. The text is empty if it has none.
std::string ScoreTable(const FinishedJob& finished);

// For the same rows: how many of each class were predicted as each. Empty without classes. Unless
// `full`, it leaves out the tables that the screen has no room for.
std::string ConfusionTable(const FinishedJob& finished, bool full);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_SCORE_TABLE_H_
