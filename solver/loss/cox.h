#ifndef SCNPG_SOLVER_LOSS_COX_H_
#define SCNPG_SOLVER_LOSS_COX_H_

#include <vector>

#include "scnpg/solver/result.h"
#include "solver/base/types.h"
#include "solver/loss/loss.h"

namespace scnpg {

// Those of a `CoxLoss` at a predictor. Ties count as they do in the loss.
std::vector<BaselineHazard> CoxBaselines(const Loss& loss, const Outcomes& outcomes,
                                         const Vector& predictor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_COX_H_
