// Goodnight's sweep operator on a symmetric matrix H, whose coordinates are free (F) or held (C):
//
//     T_FF = -inverse(H_FF),    T_FC = inverse(H_FF) H_FC,    T_CC = H_CC - H_CF T_FC.
//
// Think of a quadratic with the Hessian H. If the slopes of free coordinates and the values of held
// ones change by u, then the values of the former change by -T u, and the slopes of the latter by
// T u. So T tells what a move costs while all free coordinates adapt to it.

#ifndef SCNPG_SOLVER_ALGEBRA_TABLEAU_H_
#define SCNPG_SOLVER_ALGEBRA_TABLEAU_H_

#include <vector>

#include "solver/base/types.h"

namespace scnpg {

class Tableau {
 public:
  Index size() const { return std::ssize(free_); }
  bool free(Index i) const { return free_[i]; }
  Eigen::Block<const DenseMatrix> entries() const { return entries_.topLeftCorner(size(), size()); }

  // The diagonal of H.
  const Vector& diagonal() const { return diagonal_; }
  // A held coordinate whose entry on the diagonal is at most this depends on the free ones, as far
  // as rounding lets one tell. It cannot be freed.
  const Vector& least_pivots() const { return least_pivots_; }
  bool CanFree(Index i) const { return entries_(i, i) > least_pivots_[i]; }

  // Adds held coordinates, given their columns of H, whose last rows belong to the new coordinates.
  void Append(const DenseMatrix& columns);
  // Keeps the given coordinates, in ascending order. The others must be held.
  void Keep(const Subspace& places);
  // Frees a held coordinate, or holds a free one. It costs the square of the size.
  void Pivot(Index i);
  // The number of pivots so far. Each adds some rounding error.
  Index pivots() const { return pivots_; }

  // T u, for a u that is 0 outside `places`.
  Vector Times(const Subspace& places, const Vector& u) const;

 private:
  void Reserve(Index size);

  // T is the top left corner. The rest is finite.
  DenseMatrix entries_;
  std::vector<bool> free_;
  Vector diagonal_;
  Vector least_pivots_;
  Index pivots_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_TABLEAU_H_
