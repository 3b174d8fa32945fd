// The choice of lambda by an information criterion: AIC, BIC or EBIC.
#ifndef SCNPG_SOLVER_SELECTION_CRITERION_H_
#define SCNPG_SOLVER_SELECTION_CRITERION_H_

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

// Adds the criterion's values and its warnings to a path, and selects its answer.
void ChooseByCriterion(const Problem& problem, Criterion criterion, Result& path);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_CRITERION_H_
