// The features of a result as tables for people.

#ifndef SCNPG_CLIENT_CLI_FEATURE_TABLE_H_
#define SCNPG_CLIENT_CLI_FEATURE_TABLE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// The places of the coefficients, the largest effect first, or without effects the largest value.
std::vector<int> ByImportance(const v1::Coefficients& coefficients);

// The first `limit` of them, with any odds, rate or hazard ratios. Empty if there are none.
std::string FeatureTable(const v1::Coefficients& coefficients, const v1::Result& result,
                         size_t limit);

// The stable features and the nearest runners-up, or if `full` all that any half picked.
std::string FrequencyTable(const v1::Stability& stability, bool full);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_FEATURE_TABLE_H_
