// Switches a least-squares path from its data to its normal equations, and decides when it must
// switch back.

#ifndef SCNPG_SOLVER_SELECTION_NORMAL_ROUTE_H_
#define SCNPG_SOLVER_SELECTION_NORMAL_ROUTE_H_

#include <memory>

#include "solver/matrix/row_sample.h"
#include "solver/method/descent.h"
#include "solver/selection/null_model.h"
#include "solver/selection/session.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// The normal equations of an objective on data, or null if there is nothing to solve or no time
// left. The first call without held-out rows fills the session's `GramStore`, which all calls read.
std::shared_ptr<const NormalEquations> MakeNormalEquations(Session& session,
                                                           const Objective& objective,
                                                           const NullModel& null,
                                                           const RowSample& held_out);

// Whether a descent on normal equations must go on with the data. Normal equations lose digits
// where the fit is nearly perfect, or where large coefficients cancel.
bool NeedsRows(const Objective& objective, ResidualNorm& norm, const StopCriteria& criteria,
               Termination termination, const Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_NORMAL_ROUTE_H_
