// The interface that every method implements for `Descend`.
#ifndef SCNPG_SOLVER_METHOD_MINIMIZER_H_
#define SCNPG_SOLVER_METHOD_MINIMIZER_H_

#include <memory>

#include "solver/algebra/operator.h"
#include "solver/base/types.h"
#include "solver/method/objective.h"

namespace scnpg {

// What one iteration did.
struct StepReport {
  Index subspace_size = 0;
  double threshold = 0;
  double sigma = 0;
  double step_length = 0;
  // The distance moved, divided by the norm of the point before.
  double relative_step = kInfinity;
  // A fixed step made the objective rise.
  bool overshot = false;
};

inline double RelativeStep(const Vector& before, const Vector& after) {
  return (after - before).norm() / std::max(before.norm(), kEpsilon);
}

// One of the methods, bound to an objective. It may keep state from one solve to the next, so only
// lambda and the point may change between solves.
class Minimizer {
 public:
  struct Traits {
    // The method takes Newton steps, and so ought to end at second-order stationary points.
    bool second_order;
    // The method has stalled once this many iterations have neither lowered F by the share
    // `least_gain`, nor reduced the KKT residual by the factor `least_contraction`.
    int patience;
    double least_gain = 0;
    double least_contraction = 0.999;
  };

  virtual ~Minimizer() = default;

  virtual Traits traits() const = 0;

  // Called before each solve, with its first point.
  virtual void Begin(Point& start) = 0;

  // Takes one iteration. The gradient of `point` is up to date before and after. There is no need
  // to bring the KKT residual below `target`.
  virtual StepReport Iterate(Point& point, double target) = 0;

  // A cheap and well preconditioned approximation of the Hessian of h on the face of the last
  // point, or null if the method has none.
  virtual std::unique_ptr<SymmetricOperator> ApproximateHessian(const Subspace& /*face*/) {
    return nullptr;
  }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_MINIMIZER_H_
