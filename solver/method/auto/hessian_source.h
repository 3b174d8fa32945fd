#ifndef SCNPG_SOLVER_METHOD_AUTO_HESSIAN_SOURCE_H_
#define SCNPG_SOLVER_METHOD_AUTO_HESSIAN_SOURCE_H_

#include "solver/method/auto/local_hessian.h"
#include "solver/method/objective.h"

namespace scnpg {

// What became of a local model's step.
struct StepFeedback {
  // The share of it that the line search took: 0 if it failed.
  double length = 0;
  // How many products with Q the model's minimization took.
  double products = 0;
  // The KKT residual after it, divided by the one before.
  double contraction = 1;
};

// Provides the Hessian of each local model, for one kind of smooth part.
class HessianSource {
 public:
  struct Choice {
    // Valid until the next call.
    LocalHessian& hessian;
    // It was computed at this point, rather than kept from an earlier one.
    bool fresh = true;
    // It makes the model exact but for rounding.
    bool exact = false;
    // After this many products with it, another kind would have been cheaper.
    double product_budget = kInfinity;
  };

  virtual ~HessianSource() = default;

  // Whether its Hessians can move a single coordinate cheaply, as a sweep needs.
  virtual bool sweeps() const { return true; }

  // The point must stay as it is while the Hessian is in use.
  virtual Choice At(const Objective& objective, const Point& point) = 0;

  // `to` is where the line search ended. It has its gradient unless the step failed.
  virtual void Learn(const Objective& /*objective*/, const Point& /*from*/, const Point& /*to*/,
                     const StepFeedback& /*feedback*/) {}
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_HESSIAN_SOURCE_H_
