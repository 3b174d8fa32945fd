#ifndef SCNPG_SOLVER_MATRIX_LOOKALIKES_H_
#define SCNPG_SOLVER_MATRIX_LOOKALIKES_H_

#include <array>
#include <cstdint>
#include <mutex>
#include <vector>

#include "scnpg/solver/matrix.h"

namespace scnpg {

// Finds the columns of a dense matrix that are strongly correlated with a given one, for far less
// than a pass over it.
//
// Each column is centred and folded into 128 sums with random signs. The signs of those sums are
// its signature. Two signatures differ in a share of their bits that estimates the columns' angle
// over pi, as in Charikar's SimHash. The signatures are computed at the first query. Any number of
// threads may query.
class Lookalikes {
 public:
  using Signature = std::array<uint64_t, 2>;

  struct Match {
    int64_t column;
    // An estimate of the size of the correlation, below 1.
    double correlation;
  };

  // The matrix must outlive it.
  explicit Lookalikes(const Matrix& matrix) : matrix_(&matrix) {}

  // The few columns that are most correlated with this one, the closest first. It returns none for
  // a sparse matrix.
  std::vector<Match> Of(int64_t column) const;

 private:
  void ComputeSignatures() const;

  const Matrix* matrix_;
  mutable std::once_flag computed_;
  mutable std::vector<Signature> signatures_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_LOOKALIKES_H_
