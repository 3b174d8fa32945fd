#ifndef SCNPG_SOLVER_LOSS_COX_H_
#define SCNPG_SOLVER_LOSS_COX_H_

#include <vector>

#include "scnpg/solver/result.h"
#include "solver/base/types.h"
#include "solver/loss/loss.h"

namespace scnpg {

// The baseline hazards under a `CoxLoss` at a predictor. Ties are handled as they are in the loss.
std::vector<BaselineHazard> CoxBaselines(const Loss& loss, const Outcomes& outcomes,
                                         const Vector& predictor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_COX_H_
