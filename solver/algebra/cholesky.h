#ifndef SCNPG_SOLVER_ALGEBRA_CHOLESKY_H_
#define SCNPG_SOLVER_ALGEBRA_CHOLESKY_H_

#include <vector>

#include "solver/base/types.h"
#include "solver/matrix/block_kernels.h"

namespace scnpg {

// The Cholesky factorization R'R of a principal submatrix of G + diag(shifts), which is updated as
// coordinates enter and leave the submatrix. Each change costs the square of its size, rather than
// the cube.
class Cholesky {
 public:
  // The coordinates of G that are factored, in the factor's order.
  const Subspace& members() const { return members_; }

  void Clear() { members_.clear(); }

  // Updates the factor to `subspace`. The entries and shifts of members that stay must be as they
  // were. A pivot that rounding has left too small is raised, so the factor is always usable.
  void Follow(const Eigen::Ref<const DenseMatrix>& gram, const Vector& shifts,
              const Subspace& subspace);

  // Removes each member j unless stays[j]. It may remove others too, if factoring them again is
  // cheaper.
  void Keep(const std::vector<bool>& stays);

  // Removes the first member whose pivot is at most this share of its diagonal entry, and all
  // members after it. Such a member nearly depends on those before it. Returns whether there was
  // one.
  bool DropDependent(double share);

  // Adapts to a renumbering of G's coordinates: j is now places[j], or is gone if that is negative.
  void Renumber(const std::vector<Index>& places);

  // Solves in place, for a vector in the order of members().
  void Solve(Vector& x) const;

 private:
  void Remove(Index position);
  void FactorFrom(Index first);
  void FinishBlock(Index top, Index column);

  Subspace members_;
  // R is the upper triangle of the top left corner.
  DenseMatrix factor_;
  Vector inverse_diagonal_;
  // For each member, the least pivot that is not just rounding error.
  Vector least_pivots_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_CHOLESKY_H_
