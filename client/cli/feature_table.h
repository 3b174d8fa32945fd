// The features of a result as tables for people.

#ifndef SCNPG_CLIENT_CLI_FEATURE_TABLE_H_
#define SCNPG_CLIENT_CLI_FEATURE_TABLE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// Returns the places of the coefficients, the largest effect first. A result without effects is
// ranked by its values.
std::vector<int> ByImportance(const v1::Coefficients& coefficients);

// Shows the first `limit` coefficients in that order, with any odds, rate or hazard ratios. The
// text is empty if there are none.
std::string FeatureTable(const v1::Coefficients& coefficients, const v1::Result& result,
                         size_t limit);

// The stable features and the nearest runners-up, or if `full` all that any half picked.
std::string FrequencyTable(const v1::Stability& stability, bool full);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_FEATURE_TABLE_H_
