#ifndef SCNPG_SOLVER_ALGEBRA_GROWING_MATRIX_H_
#define SCNPG_SOLVER_ALGEBRA_GROWING_MATRIX_H_

#include "solver/base/memory.h"
#include "solver/base/types.h"

namespace scnpg {

// Makes the square `matrix` at least `size` wide, with room to spare, and keeps its top left corner
// of width `kept`. Each column is an odd number of cache lines, so that columns do not share sets.
inline void Grow(DenseMatrix& matrix, Index size, Index kept) {
  if (size <= matrix.cols()) return;
  const Index capacity = ((size + size / 2) / 16 * 2 + 3) * 8;
  DenseMatrix larger(capacity, capacity);
  PreferHugePages(larger.data(), larger.size() * sizeof(double));
  larger.topLeftCorner(kept, kept) = matrix.topLeftCorner(kept, kept);
  matrix.swap(larger);
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_GROWING_MATRIX_H_
