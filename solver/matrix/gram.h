// Weighted Gram matrices A' W A: from dense tiles of rows, or from the entries of sparse columns,
// whichever is estimated to be faster.

#ifndef SCNPG_SOLVER_MATRIX_GRAM_H_
#define SCNPG_SOLVER_MATRIX_GRAM_H_

#include <cstdint>

#include "solver/base/interrupt.h"
#include "solver/base/types.h"
#include "solver/matrix/design.h"

namespace scnpg {

enum class Precision : uint8_t { kSingle, kDouble };

// Dense columns are read in tiles of this many rows, and a tile without weight costs nothing.
inline constexpr Index kGramTileRows = 512;

// Fills the columns from `first` on of the symmetric `gram`, which has one for each of the
// design's, and the rows that mirror them. `weights` must not be negative. Returns, for each of
// those columns, an amount that outweighs the rounding errors if it is added to the diagonal. If it
// is interrupted, some rows are missing from the sums.
Vector FillGram(const Design& design, const Vector& weights, Index first, Precision precision,
                Eigen::Ref<DenseMatrix> gram, const Interrupt& interrupt = {});

// About how many processor cycles that takes, if every tile has weight.
double GramCycles(const Design& design, Index first, Precision precision);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_GRAM_H_
