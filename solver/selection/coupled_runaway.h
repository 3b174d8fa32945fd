// Finds coefficients without a finite best value under a coupled fit (see runaway.h): where some
// features separate one class from the others, or a Cox model has a monotone likelihood.

#ifndef SCNPG_SOLVER_SELECTION_COUPLED_RUNAWAY_H_
#define SCNPG_SOLVER_SELECTION_COUPLED_RUNAWAY_H_

#include "solver/smooth/linear_model.h"

namespace scnpg {

// Whether any row has all but lost its curvature, as the rows that such coefficients move do.
bool HasSaturatedRows(const DataFit& fit, const RowValues& rows, double tolerance);

// Looks for a step in `coordinates` that does not raise the loss, while the opposite step clearly
// does. It returns 0 if it finds none. The point must have converged to the given relative
// tolerance.
Vector FindCoupledRunaway(const LinearModel& model, const Point& point, const Subspace& coordinates,
                          double tolerance);

// Whether some move of the coordinates changes the predictor, but meets so little curvature that
// the tolerance does not determine the point. Such a point can lie so deep in the loss's tail that
// `FindCoupledRunaway` sees no rise in either direction.
bool HasFlatDirection(const LinearModel& model, const Point& point, const Subspace& coordinates,
                      double tolerance);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_COUPLED_RUNAWAY_H_
