// The Hessian of a penalty on a subspace: a diagonal matrix plus a coupling term.
#ifndef SCNPG_SOLVER_PENALTY_PENALTY_HESSIAN_H_
#define SCNPG_SOLVER_PENALTY_PENALTY_HESSIAN_H_

#include <functional>

#include "solver/base/types.h"

namespace scnpg {

// For some blocks z of a subspace, the radial direction e = z / |z|.
struct RadialDirections {
  // The places in the subspace of one block after another, and the entries of e there. `ends` is
  // where each block ends in these lists.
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

// The matrix diag(diagonal) + coupling.
struct PenaltyHessian {
  Vector diagonal;
  // Multiplies by the symmetric coupling term. It is empty if there is none.
  std::function<Vector(const Vector&)> coupling{};

  // The blocks whose curvature along e is not that on the diagonal, which the coupling accounts
  // for.
  RadialDirections radials{};

  // Makes a Hessian whose coupling term is factors * core * factors'.
  static PenaltyHessian LowRank(Vector diagonal, DenseMatrix factors, DenseMatrix core);

  Vector Apply(const Vector& v) const;
  void AddTo(DenseMatrix& matrix) const;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_PENALTY_HESSIAN_H_
