#ifndef SCNPG_SOLVER_MATRIX_CLASS_GRAM_H_
#define SCNPG_SOLVER_MATRIX_CLASS_GRAM_H_

#include "solver/base/interrupt.h"
#include "solver/base/types.h"
#include "solver/matrix/stacked_design.h"

namespace scnpg {

// Does what `FillGram` does in single precision, for A'HA where H couples only the outputs of one
// row, as the Hessian of the multinomial loss does. H has `weights` on its diagonal, and -c_k c_l
// between the outputs k and l, with the c from `links`. It is ten times as fast as
// `FillCoupledGram`.
Vector FillClassGram(const StackedDesign& design, const Vector& weights, const Vector& links,
                     Index first, Eigen::Ref<DenseMatrix> gram, const Interrupt& interrupt);

// About how many processor cycles that takes, for a design with a column for each coordinate.
double ClassGramCycles(const Design& flat, Index first);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_CLASS_GRAM_H_
