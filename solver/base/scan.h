// Vector kernels that find the few coordinates that matter among very many.

#ifndef SCNPG_SOLVER_BASE_SCAN_H_
#define SCNPG_SOLVER_BASE_SCAN_H_

#include "solver/base/types.h"

namespace scnpg {

// The coordinates at which x is not 0, in ascending order.
Subspace Nonzeros(const Vector& x);

// Those, and the ones at which |slopes| is above `level` times `factors`. The level must be finite.
Subspace NonzerosOrSteep(const Vector& x, const Vector& slopes, const Vector& factors,
                         double level);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_SCAN_H_
