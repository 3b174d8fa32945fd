// The Hessian of F on a subspace, as a matrix or as an operator.

#ifndef SCNPG_SOLVER_METHOD_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_HESSIAN_H_

#include <memory>
#include <utility>

#include "solver/algebra/operator.h"
#include "solver/base/types.h"
#include "solver/method/objective.h"

namespace scnpg {

// The Hessian of h plus that of g, with the preconditioner of the Hessian of h.
class CompositeHessian final : public SymmetricOperator {
 public:
  CompositeHessian(std::unique_ptr<SymmetricOperator> smooth, PenaltyHessian penalty)
      : smooth_(std::move(smooth)), penalty_(std::move(penalty)) {}

  Vector Apply(const Vector& v) const override { return smooth_->Apply(v) + penalty_.Apply(v); }
  Vector Precondition(const Vector& v) const override { return smooth_->Precondition(v); }

 private:
  std::unique_ptr<SymmetricOperator> smooth_;
  PenaltyHessian penalty_;
};

// Both give the exact Hessian plus `ridge` times the identity, on a part of the point's face.
DenseMatrix HessianMatrix(const Objective& objective, const Point& point, const Subspace& subspace,
                          double ridge = 0);
CompositeHessian HessianOperator(const Objective& objective, const Point& point,
                                 const Subspace& subspace, double ridge = 0);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_HESSIAN_H_
