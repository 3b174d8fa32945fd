// Products of some columns with several vectors at once, which read each column from memory once.

#ifndef SCNPG_SOLVER_MATRIX_JOINT_PRODUCTS_H_
#define SCNPG_SOLVER_MATRIX_JOINT_PRODUCTS_H_

#include <span>

#include "solver/base/thread_team.h"
#include "solver/base/types.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {

// A joint product computes every pair of a column and a vector, at a third to a half of the usual
// cost for each. It is faster once enough of those pairs are wanted.
inline bool WorthJoining(Index wanted, Index columns, Index vectors) {
  return 5 * wanted >= 2 * columns * vectors;
}

// Entry (k, j) is the product of term j with column k of v.
DenseMatrix JointDots(std::span<const kernels::Term> terms, const Eigen::Ref<const DenseMatrix>& v,
                      ThreadTeam& team);

// Adds term j times x(k, j) to column k of `out`.
void AddJointly(std::span<const kernels::Term> terms, const DenseMatrix& x,
                Eigen::Ref<DenseMatrix> out, ThreadTeam& team);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_JOINT_PRODUCTS_H_
