// Directions in which coefficients run away under a coupled fit: one class that some features set
// apart from the others, or a Cox model's monotone likelihood.

#ifndef SCNPG_SOLVER_SELECTION_COUPLED_RUNAWAY_H_
#define SCNPG_SOLVER_SELECTION_COUPLED_RUNAWAY_H_

#include "solver/smooth/linear_model.h"

namespace scnpg {

// Whether any row has all but lost its curvature, as those do that such a direction moves.
bool HasSaturatedRows(const DataFit& fit, const RowValues& rows, double tolerance);

// A step in `coordinates` that the loss needs the point to have taken, and that would cost nothing
// to take again. It is 0 if none is found. The point has converged to the given relative tolerance.
Vector FindCoupledRunaway(const LinearModel& model, const Point& point, const Subspace& coordinates,
                          double tolerance);

// Whether some move of the coordinates that changes the predictor meets so little curvature that
// the tolerance does not fix the point. It can lie so deep in a tail that no way out of it shows.
bool HasFlatDirection(const LinearModel& model, const Point& point, const Subspace& coordinates,
                      double tolerance);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_COUPLED_RUNAWAY_H_
