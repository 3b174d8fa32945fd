// The line search of `auto`, between an iterate and the minimizer of its local model.
#ifndef SCNPG_SOLVER_METHOD_AUTO_LINE_SEARCH_H_
#define SCNPG_SOLVER_METHOD_AUTO_LINE_SEARCH_H_

#include "solver/method/objective.h"

namespace scnpg {

// The step that a local model proposes.
struct Proposal {
  // The model's minimizer.
  const Vector& x;
  double predicted_decrease;
  // Under a nonconvex penalty the model's minimizer can lie in another basin, and a partial step
  // towards it may then be useless.
  bool may_jump;
};

// Leaves in `trial` an evaluated point between `from` and the proposal at which F has fallen
// enough. Returns the step length, at most 1, or 0 if there is no such point.
double SearchLine(const Objective& objective, const Point& from, const Proposal& proposal,
                  Point& trial);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_LINE_SEARCH_H_
