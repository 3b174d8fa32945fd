// The interface between the outer steps of `auto` and the solvers of its local models.
#ifndef SCNPG_SOLVER_METHOD_AUTO_MODEL_SOLVER_H_
#define SCNPG_SOLVER_METHOD_AUTO_MODEL_SOLVER_H_

#include <algorithm>

#include "solver/base/interrupt.h"
#include "solver/method/objective.h"

namespace scnpg {

// The local model of F near a centre x0 has a quadratic in place of h, and keeps the penalty:
//
//     m(x0 + d) = grad h(x0)'d + d'Qd / 2 + g(x0 + d) - g(x0).
struct ModelRequest {
  const Objective& objective;
  const Point& centre;
  // The weights of the `ResidualNorm`.
  const Vector& weights;
  // The KKT residual at the centre, and the one at which the caller is done.
  double kkt;
  double goal;
  // Whether coordinates may enter the support.
  bool identify;
  const Interrupt& interrupt;

  // The residual to which a model is worth solving, if it predicts gradients to the relative
  // `accuracy`.
  double Tolerance(double accuracy) const {
    return std::min(std::max(goal / 2, accuracy * kkt), kkt / 4);
  }
};

// The accuracy of a model whose Q is only close to the Hessian along the step. Solving it further
// gains nothing, as the next model replaces it.
inline constexpr double kRoughModel = 0.03;
// The accuracy of the model of a quadratic h, whose Q may still be rounded to single precision.
inline constexpr double kExactModel = 1e-6;

struct ModelAnswer {
  Vector x;
  // -m(x).
  double predicted_decrease = 0;
  // The size of the last Newton step's face, and its sigma, which is 0 unless that step had to be
  // regularized.
  Index subspace_size = 0;
  double sigma = 0;
  // About how many products with Q it took.
  double products = 0;
  // Q was kept from an earlier point, so a second try may do better.
  bool stale = false;
};

// What became of a model's step.
struct StepFeedback {
  // The step length that the line search accepted, or 0 if it failed.
  double length = 0;
  // The KKT residual after the step, divided by the one before.
  double contraction = 1;
};

// Builds and minimizes the local models of one kind of smooth part.
class ModelSolver {
 public:
  virtual ~ModelSolver() = default;

  // Whether it can let coordinates enter the support. That needs the columns of Q, and not just
  // products with it.
  virtual bool identifies() const { return true; }

  virtual ModelAnswer Solve(const ModelRequest& request) = 0;

  // Tells the solver how its last step turned out. `to` is where the line search ended, and has its
  // gradient unless the step failed.
  virtual void Learn(const Objective& /*objective*/, const Point& /*from*/, const Point& /*to*/,
                     const StepFeedback& /*feedback*/) {}
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_MODEL_SOLVER_H_
