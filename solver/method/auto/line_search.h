#ifndef SCNPG_SOLVER_METHOD_AUTO_LINE_SEARCH_H_
#define SCNPG_SOLVER_METHOD_AUTO_LINE_SEARCH_H_

#include "solver/method/objective.h"

namespace scnpg {

// The step that a local model proposes.
struct Proposal {
  // The model's minimizer.
  const Vector& x;
  double predicted_decrease;
  // The model of a nonconvex penalty can jump over a hump, and then part of the way is no use.
  bool may_jump;
};

// Leaves in `trial` an evaluated point between `from` and the proposal at which F has fallen
// enough. Returns how far along it lies, or 0 if there is none.
double SearchLine(const Objective& objective, const Point& from, const Proposal& proposal,
                  Point& trial);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_LINE_SEARCH_H_
