#ifndef SCNPG_SOLVER_PENALTY_PENALTY_HESSIAN_H_
#define SCNPG_SOLVER_PENALTY_PENALTY_HESSIAN_H_

#include <functional>

#include "solver/base/types.h"

namespace scnpg {

// For some blocks of a subspace, the direction e in which each grows.
struct RadialDirections {
  // The places of one block after another in the subspace, and e there. `ends` is where each block
  // ends.
  Subspace places;
  Vector units;
  Subspace ends;
  // For each block, the penalty's curvature along e.
  Vector curvatures;

  Index count() const { return curvatures.size(); }
  // For the matrix E whose columns are the directions: E'v, and out += E v.
  Vector Project(const Vector& v) const;
  void AddSpread(const Vector& v, Vector& out) const;
};

// diag(diagonal) + coupling.
struct PenaltyHessian {
  Vector diagonal;
  // The product with a symmetric matrix. Empty for none.
  std::function<Vector(const Vector&)> coupling{};

  // The blocks whose curvature along e is not that on the diagonal, which the coupling accounts
  // for.
  RadialDirections radials{};

  // With the coupling factors * core * factors'.
  static PenaltyHessian LowRank(Vector diagonal, DenseMatrix factors, DenseMatrix core);

  Vector Apply(const Vector& v) const;
  void AddTo(DenseMatrix& matrix) const;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_PENALTY_HESSIAN_H_
