#ifndef SCNPG_SOLVER_SMOOTH_INTERCEPT_H_
#define SCNPG_SOLVER_SMOOTH_INTERCEPT_H_

#include "solver/smooth/linear_model.h"

namespace scnpg {

// Minimizes h over the intercept alone, if there is one. The model must be `rowwise`. The point's
// gradient is left out of date.
void FitIntercept(const LinearModel& model, Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_INTERCEPT_H_
