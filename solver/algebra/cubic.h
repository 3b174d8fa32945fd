// The cubic subproblem: minimize m(d) = g'd + d'Hd / 2 + sigma |d|^3 / 6, for any symmetric H.
//
// A step d is a global minimizer exactly if (H + s I) d = -g for the shift s = sigma |d| / 2, and
// H + s I has no negative eigenvalue (the paper's Proposition 1).

#ifndef SCNPG_SOLVER_ALGEBRA_CUBIC_H_
#define SCNPG_SOLVER_ALGEBRA_CUBIC_H_

#include "solver/algebra/conjugate_gradient.h"
#include "solver/algebra/operator.h"
#include "solver/base/types.h"

namespace scnpg {

struct CubicStep {
  Vector step;
  // The three terms of m at the step.
  double linear = 0;
  double quadratic = 0;
  double cubic = 0;

  // -m(length * step).
  double PredictedDecrease(double length) const {
    return -length * (linear + length * (quadratic + length * cubic));
  }
};

// A global minimizer, also in the hard case, where g has no part along the lowest eigenvector.
CubicStep MinimizeCubic(const DenseMatrix& hessian, const Vector& gradient, double sigma);

// The global minimizer within a Krylov space, by the Lanczos process, in memory linear in the
// dimension. Here |d| is the norm sqrt(d'Md) of the operator's preconditioner.
CubicStep MinimizeCubic(const SymmetricOperator& hessian, const Vector& gradient, double sigma,
                        const KrylovLimits& limits);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_CUBIC_H_
