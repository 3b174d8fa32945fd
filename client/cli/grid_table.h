// The solutions of a path or a cross-validation as a table for people.

#ifndef SCNPG_CLIENT_CLI_GRID_TABLE_H_
#define SCNPG_CLIENT_CLI_GRID_TABLE_H_

#include <string>

#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// What the grid runs through: "lambda" or "size". The result must have a solution, here and below.
const char* GridNoun(const v1::Result& result);

// A row for each solution, and below them the folds that lack scores.
std::string GridTable(const v1::Result& result);

// The same for a few evenly spaced solutions of a path, and for the first that did not converge.
std::string PathOutline(const v1::Result& result);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_GRID_TABLE_H_
