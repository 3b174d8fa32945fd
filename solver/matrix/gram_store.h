#ifndef SCNPG_SOLVER_MATRIX_GRAM_STORE_H_
#define SCNPG_SOLVER_MATRIX_GRAM_STORE_H_

#include <cstdint>
#include <vector>

#include "scnpg/solver/matrix.h"
#include "solver/base/interrupt.h"
#include "solver/base/types.h"
#include "solver/matrix/design.h"
#include "solver/matrix/row_sample.h"

namespace scnpg {

// A symmetric matrix A'WA in double precision.
struct GramMatrix {
  DenseMatrix entries;
  // For each column, an amount that outweighs its rounding errors if it is added to the diagonal.
  Vector ridges;
};

// The Gram matrix of all rows of a task. It outlives every lambda and every fold: a fold's matrix
// is this one less that of its held-out rows, which costs a tenth as much for one of ten folds. Any
// number of threads may read it.
class GramStore {
 public:
  // Each column's centre must be its weighted mean if `centred`, and otherwise 0. The columns must
  // be in the matrix's order, and must not include the intercept's. After an interruption the
  // store's entries are wrong.
  GramStore(const Design& design, Vector weights, bool centred, const Interrupt& interrupt);

  // The Gram matrix of some of those columns, with scales of their own, and centred in the same way
  // under `weights`. The weights must be a multiple of the store's, except that they are 0 on
  // exactly the rows of `held_out`.
  GramMatrix For(const Design& design, const Vector& weights, const RowSample& held_out,
                 const Interrupt& interrupt) const;

 private:
  std::vector<Design::Feature> features_;
  Vector weights_;
  bool centred_;
  GramMatrix total_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_GRAM_STORE_H_
