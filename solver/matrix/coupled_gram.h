// The matrix A'HA for a Hessian H of the rows that is known only by its products.
#ifndef SCNPG_SOLVER_MATRIX_COUPLED_GRAM_H_
#define SCNPG_SOLVER_MATRIX_COUPLED_GRAM_H_

#include "absl/functional/function_ref.h"
#include "solver/base/interrupt.h"
#include "solver/base/types.h"
#include "solver/matrix/stacked_design.h"

namespace scnpg {

// Multiplies a vector of all rows under all outputs by a symmetric matrix H, in place.
using RowOperator = absl::FunctionRef<void(Eigen::Ref<Vector>)>;

// Fills the columns of A'HA from `first` on, and the rows that mirror them. Each costs one product
// with H, and a part of a joint pass over A. If it is interrupted, the columns that are left are 0.
void FillCoupledGram(const StackedDesign& design, RowOperator apply, Index first,
                     Eigen::Ref<DenseMatrix> gram, const Interrupt& interrupt = {});

// How many vectors over all rows `FillCoupledGram` holds at once.
inline constexpr Index kCoupledGramBatch = 12;

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_COUPLED_GRAM_H_
