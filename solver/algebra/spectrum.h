// Eigenvalues of symmetric matrices, both exact and estimated from products.
#ifndef SCNPG_SOLVER_ALGEBRA_SPECTRUM_H_
#define SCNPG_SOLVER_ALGEBRA_SPECTRUM_H_

#include "solver/algebra/operator.h"
#include "solver/base/types.h"

namespace scnpg {

// The eigenvalues of a symmetric matrix in ascending order, and orthonormal eigenvectors.
struct Spectrum {
  Vector values;
  DenseMatrix vectors;
};
Spectrum Decompose(const DenseMatrix& symmetric);
Vector Eigenvalues(const DenseMatrix& symmetric);

struct Eigenpair {
  double value = 0;
  // Of norm 1.
  Vector vector;
};

// The smallest eigenvalue, estimated from above by up to `steps` steps of Davidson's method. The
// better the operator's preconditioner, the fewer it needs.
Eigenpair EstimateLowest(const SymmetricOperator& matrix, Index size, int steps);

// The largest eigenvalue, estimated from below in the same way.
double EstimateHighest(const SymmetricOperator& matrix, Index size, int steps);

// Enough steps for either to get within a few percent of a matrix's norm.
inline constexpr int kNormEstimateSteps = 20;

// The Ritz values of the matrix in a Krylov space of up to `steps` dimensions, in ascending order.
// They lie between its extreme eigenvalues. It keeps three vectors, however many steps it takes.
Vector RitzValues(const SymmetricOperator& matrix, Index size, int steps);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_SPECTRUM_H_
