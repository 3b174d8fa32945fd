// The figures of a solution as the cells of a table.

#ifndef SCNPG_CLIENT_CLI_SOLUTION_CELLS_H_
#define SCNPG_CLIENT_CLI_SOLUTION_CELLS_H_

#include <string>
#include <vector>

#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

bool IsSet(const v1::Score& score);
const char* ScoreName(const v1::Score& score);
std::string ScoreText(const v1::Score& score);

// Where a table has room for one score, it shows the test rows' if there are any.
const v1::Score& BestEvidence(const v1::Solution& solution);
// As in "test accuracy", or empty without a score.
std::string EvidenceHeading(const v1::Solution& solution);

// A solution has no lambda to show if only a limit on its support makes it sparse.
bool HasLambda(const v1::Solution& solution);

// Empty for one that converged.
std::string Remark(v1::Termination termination);

struct HeadedCell {
  std::string heading;
  std::string text;
};

// How it compares with the true coefficients, as far as those are known. All solutions of one
// problem have the same headings.
std::vector<HeadedCell> RecoveryCells(const v1::Solution& solution);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_SOLUTION_CELLS_H_
