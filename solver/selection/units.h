// Counts a problem's features and units. A unit is what enters the support as a whole: a penalized
// feature, or its group.
#ifndef SCNPG_SOLVER_SELECTION_UNITS_H_
#define SCNPG_SOLVER_SELECTION_UNITS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "scnpg/solver/problem.h"

namespace scnpg {

int64_t FeatureCount(const Problem& problem);
// The group of each feature, or none. These are the problem's own groups, except where l0 limits
// the features of a model with several outputs, which makes each feature a group.
std::vector<double> GroupLabels(const Problem& problem);

// A number that identifies the feature's unit, or nothing for a feature that is unpenalized or left
// out.
std::optional<double> UnitOf(const Problem& problem, int64_t feature);
// The number of units among some features, and among all.
int64_t CountUnits(const Problem& problem, const std::vector<int64_t>& features);
int64_t CountUnits(const Problem& problem);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_UNITS_H_
