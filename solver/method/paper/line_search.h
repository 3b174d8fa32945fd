#ifndef SCNPG_SOLVER_METHOD_PAPER_LINE_SEARCH_H_
#define SCNPG_SOLVER_METHOD_PAPER_LINE_SEARCH_H_

#include "absl/functional/function_ref.h"
#include "solver/method/objective.h"

namespace scnpg {

// The line search of the paper's methods, which backtracks along a direction d in a subspace.
class LineSearch {
 public:
  struct Accepted {
    // 0 if no step was accepted.
    double length = 0;
    double decrease = 0;
    // The rounding error of F, which is also the slack that the test was given.
    double noise = 0;
  };

  // Moves `point` by the first of d, shrink d, shrink^2 d, ... that lowers F by `required(length)`.
  // Leaves its gradient out of date.
  Accepted Apply(const Objective& objective, const Subspace& subspace, const Vector& direction,
                 double shrink, absl::FunctionRef<double(double)> required, Point& point);

 private:
  Point trial_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_PAPER_LINE_SEARCH_H_
