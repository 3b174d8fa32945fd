// Access to single entries of a `Matrix`, and the check that the Q of a quadratic form is
// symmetric.
#ifndef SCNPG_SOLVER_MATRIX_SYMMETRIC_H_
#define SCNPG_SOLVER_MATRIX_SYMMETRIC_H_

#include "absl/status/status.h"
#include "scnpg/solver/matrix.h"
#include "solver/base/types.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {

// Calls visit(row, value) for each entry that the column stores.
template <typename Visit>
void ForEachEntry(const Column& column, Visit visit) {
  kernels::VisitValues(column, [&](auto values) {
    for (int64_t k = 0; k < column.size; ++k) {
      visit(column.rows == nullptr ? k : column.rows[k], static_cast<double>(values[k]));
    }
  });
}

double EntryAt(const Matrix& matrix, Index row, Index column);

// Refuses a matrix that is not square, or not symmetric up to rounding, and names an entry that
// shows it.
absl::Status CheckSymmetric(const Matrix& q);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_SYMMETRIC_H_
