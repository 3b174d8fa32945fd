#ifndef SCNPG_SOLVER_SMOOTH_INTERCEPT_H_
#define SCNPG_SOLVER_SMOOTH_INTERCEPT_H_

#include "solver/smooth/linear_model.h"

namespace scnpg {

// Minimizes h over the intercept alone, if there is one, for a model that is `rowwise`. Leaves
// the gradient out of date.
void FitIntercept(const LinearModel& model, Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_INTERCEPT_H_
