#ifndef SCNPG_SOLVER_SELECTION_WARNINGS_H_
#define SCNPG_SOLVER_SELECTION_WARNINGS_H_

#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

// Adds the warnings that any task can have, once its answer is selected: those about the offset, an
// indefinite quadratic form, runaway coefficients and missing refits. It does not read the
// features.
void AddWarnings(const Problem& problem, Result& result);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_WARNINGS_H_
