// The preconditioned conjugate gradient method for Newton systems.
#ifndef SCNPG_SOLVER_ALGEBRA_CONJUGATE_GRADIENT_H_
#define SCNPG_SOLVER_ALGEBRA_CONJUGATE_GRADIENT_H_

#include "solver/algebra/operator.h"
#include "solver/base/interrupt.h"
#include "solver/base/types.h"

namespace scnpg {

// When an iterative solver stops.
struct KrylovLimits {
  // The tolerance on the norm of the model's gradient.
  double tolerance;
  int max_steps;
  const Interrupt* interrupt;
  // The norm's weight for each coordinate, or null for the Euclidean norm.
  const Vector* weights = nullptr;

  double Norm(const Vector& v) const {
    return weights == nullptr ? v.norm() : v.cwiseProduct(*weights).norm();
  }
};

struct NewtonDirection {
  // Zero if not even one step could be taken.
  Vector step;
  // Whether it stopped at a direction along which H is not positive.
  bool indefinite = false;
  // -gradient - H step.
  Vector residual{};
  // The number of products with H.
  int products = 0;
};

// Solves H d = -gradient by preconditioned conjugate gradients from 0.
NewtonDirection ConjugateGradient(const SymmetricOperator& hessian, const Vector& gradient,
                                  const KrylovLimits& limits);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_CONJUGATE_GRADIENT_H_
