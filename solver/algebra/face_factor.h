#ifndef SCNPG_SOLVER_ALGEBRA_FACE_FACTOR_H_
#define SCNPG_SOLVER_ALGEBRA_FACE_FACTOR_H_

#include <vector>

#include "solver/algebra/cholesky.h"

namespace scnpg {

// A Cholesky preconditioner for G + diag(shifts) on a face that changes little from one use to the
// next. A member keeps the shift with which it entered, until that is wrong by a factor of 2.
class FaceFactor {
 public:
  Index size() const { return std::ssize(cholesky_.members()); }
  // Whether each member has the shift that was last asked for.
  bool exact() const { return exact_; }
  void Clear() {
    cholesky_.Clear();
    shifts_.resize(0);
  }
  // See `Cholesky::Renumber`.
  void Renumber(const std::vector<Index>& places);

  // `shifts` has one entry for each of the face's coordinates in G, and none is negative.
  void Follow(const Eigen::Ref<const DenseMatrix>& gram, const Subspace& face,
              const Vector& shifts);
  // Solves for a vector on the face of the last call of `Follow`.
  Vector Solve(const Subspace& face, const Vector& v) const;

 private:
  Cholesky cholesky_;
  // The shift in the factor, for each coordinate of G.
  Vector shifts_;
  bool exact_ = true;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_FACE_FACTOR_H_
