// How well a model predicts rows that it was not fitted to, as text for people.

#ifndef SCNPG_CLIENT_CLI_SCORE_TABLE_H_
#define SCNPG_CLIENT_CLI_SCORE_TABLE_H_

#include <string>

#include "client/cli/outcome.h"

namespace scnpg::cli {

// As in "deviance" or "AUC". The deviance of the squared loss is called "MSE".
const char* MeasureName(v1::Measure measure, const v1::Loss& loss);
bool HigherIsBetter(v1::Measure measure);
// As in "BIC".
std::string CriterionName(v1::Criterion criterion);

// As in "0.4120 +/- 0.098". What is not known is left out, or is "-".
std::string WithError(double mean, double standard_error);

// The held-out, outer and test scores of the answer, as far as it has them, and which of them its
// choice has flattered. Empty if it has none.
std::string ScoreTable(const Outcome& outcome);

// For the same rows: how many of each class were predicted as each. Empty without classes. Unless
// `full`, it leaves out the tables that the screen has no room for.
std::string ConfusionTable(const Outcome& outcome, bool full);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_SCORE_TABLE_H_
