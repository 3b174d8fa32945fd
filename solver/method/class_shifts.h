// Under the multinomial loss, a shift of one feature's coefficients under all classes changes no
// probability.

#ifndef SCNPG_SOLVER_METHOD_CLASS_SHIFTS_H_
#define SCNPG_SOLVER_METHOD_CLASS_SHIFTS_H_

#include "solver/method/objective.h"

namespace scnpg {

// Makes those coefficients sum to 0 whose shift neither the penalty nor a bound settles.
Vector CentreClasses(const Objective& objective, Vector x);

// The same for a point, if the objective has that loss. Nothing holds a point back along such
// shifts, and what it drifts costs the predictor its digits.
void CentreClasses(const Objective& objective, Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_CLASS_SHIFTS_H_
