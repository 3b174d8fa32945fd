#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_SPARSE_SYSTEM_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_SPARSE_SYSTEM_H_

#include "solver/algebra/conjugate_gradient.h"
#include "solver/matrix/design.h"

namespace scnpg {

// The Newton system (A'WA + diag(shifts)) d = -gradient on a face of sparse columns. The vectors
// have one entry for each of the face's coordinates.
struct SparseSystem {
  // None of its columns may be dense.
  const Design& design;
  const Vector& weights;
  const Subspace& face;
  // The diagonal of A'WA, which must be positive.
  const Vector& diagonal;
  const Vector& shifts;
};

// Short columns that share no row have a diagonal block, and are eliminated exactly. Conjugate
// gradients solve for the others, on a compact copy. Each of their steps costs one product, as on
// the whole face, but on word counts they need only a third to two thirds as many.
NewtonDirection SolveSparseSystem(const SparseSystem& system, const Vector& gradient,
                                  const KrylovLimits& limits);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_SPARSE_SYSTEM_H_
