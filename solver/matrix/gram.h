// Weighted Gram matrices A' W A: from dense tiles of rows, or from pairs of entries in sparse rows,
// whichever is estimated to be faster.

#ifndef SCNPG_SOLVER_MATRIX_GRAM_H_
#define SCNPG_SOLVER_MATRIX_GRAM_H_

#include <cstdint>

#include "solver/base/types.h"
#include "solver/matrix/design.h"

namespace scnpg {

enum class Precision : uint8_t { kSingle, kDouble };

// Fills the columns from `first` on of the symmetric `gram`, which has one for each of the
// design's, and the rows that mirror them. `weights` must not be negative. Returns a bound on the
// typical rounding error of the matrix, relative to its diagonal.
double FillGram(const Design& design, const Vector& weights, Index first, Precision precision,
                Eigen::Ref<DenseMatrix> gram);

// About how many processor cycles that takes.
double GramCycles(const Design& design, Index first, Precision precision);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_GRAM_H_
