// Under the multinomial loss, adding the same number to one feature's coefficients in all classes
// changes no probability. These functions remove that freedom.

#ifndef SCNPG_SOLVER_METHOD_CLASS_SHIFTS_H_
#define SCNPG_SOLVER_METHOD_CLASS_SHIFTS_H_

#include "solver/method/objective.h"

namespace scnpg {

// Makes a feature's coefficients sum to 0 over the classes, unless the penalty or a bound already
// determines their shift.
Vector CentreClasses(const Objective& objective, Vector x);

// Does the same for a point, if the objective has the multinomial loss. Otherwise the iterates
// could drift freely along such shifts, and the predictor would lose digits.
void CentreClasses(const Objective& objective, Point& point);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_CLASS_SHIFTS_H_
