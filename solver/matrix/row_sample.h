#ifndef SCNPG_SOLVER_MATRIX_ROW_SAMPLE_H_
#define SCNPG_SOLVER_MATRIX_ROW_SAMPLE_H_

#include "scnpg/solver/matrix.h"
#include "solver/base/types.h"

namespace scnpg {

// Some rows of a matrix, in ascending order, and a copy of them in the same type and layout.
struct RowSample {
  Subspace rows;
  Matrix matrix;
};

// Copies the given rows, of which there must be at least one.
RowSample CopyRows(const Matrix& matrix, Subspace rows);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_ROW_SAMPLE_H_
