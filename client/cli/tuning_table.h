// The candidates of a tuned cross-validation as a table for people.

#ifndef SCNPG_CLIENT_CLI_TUNING_TABLE_H_
#define SCNPG_CLIENT_CLI_TUNING_TABLE_H_

#include <string>

#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// A row for each candidate at its best lambda, in the order in which they were given. Unless
// `full`, only the best few. Empty without tuning.
std::string TuningTable(const v1::Result& result, bool full);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_TUNING_TABLE_H_
