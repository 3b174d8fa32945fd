#ifndef SCNPG_SOLVER_SELECTION_UNITS_H_
#define SCNPG_SOLVER_SELECTION_UNITS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "scnpg/solver/problem.h"

namespace scnpg {

int64_t FeatureCount(const Problem& problem);
// The problem's own, unless l0 limits the features of several outputs. Each is then a group.
std::vector<double> GroupLabels(const Problem& problem);

// What a penalty lets in at once is a unit: a penalized feature, or its group. This is a number
// that names it, or nothing for a feature that is always in or out.
std::optional<double> UnitOf(const Problem& problem, int64_t feature);
// How many there are among some features, and among all.
int64_t CountUnits(const Problem& problem, const std::vector<int64_t>& features);
int64_t CountUnits(const Problem& problem);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_UNITS_H_
