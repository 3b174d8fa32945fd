#ifndef SCNPG_CLIENT_CLI_COEFFICIENT_TABLE_H_
#define SCNPG_CLIENT_CLI_COEFFICIENT_TABLE_H_

#include <string>

#include "absl/strings/string_view.h"
#include "client/cli/outcome.h"

namespace scnpg::cli {

// CSV with the columns index, name and value: the intercept, then the nonzero coefficients of the
// job's answer, which must exist. For a path it has every solution, and a first column of lambda.
std::string CoefficientTable(const Outcome& outcome);

// Text as a cell of a CSV file, which a spreadsheet will take for text.
std::string CsvCell(absl::string_view name);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_COEFFICIENT_TABLE_H_
