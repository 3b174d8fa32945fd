// The Hessian of F on a subspace, as a matrix or as an operator.

#ifndef SCNPG_SOLVER_METHOD_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_HESSIAN_H_

#include <memory>
#include <utility>

#include "solver/algebra/operator.h"
#include "solver/base/types.h"
#include "solver/method/objective.h"

namespace scnpg {

// A' diag(weights) A, by two passes over A. `weights` must outlive it.
class GramOperator final : public SymmetricOperator {
 public:
  // A `diagonal` that is not empty is the preconditioner.
  GramOperator(Design design, const Vector& weights, Vector diagonal = {})
      : design_(std::move(design)), weights_(&weights), diagonal_(std::move(diagonal)) {}

  Vector Apply(const Vector& v) const override;
  Vector Precondition(const Vector& v) const override;

 private:
  Design design_;
  const Vector* weights_;
  Vector diagonal_;
};

// The loss's Hessian plus the penalty's, with the preconditioner of the first.
class CompositeHessian final : public SymmetricOperator {
 public:
  CompositeHessian(std::unique_ptr<SymmetricOperator> loss, PenaltyHessian penalty)
      : loss_(std::move(loss)), penalty_(std::move(penalty)) {}

  Vector Apply(const Vector& v) const override { return loss_->Apply(v) + penalty_.Apply(v); }
  Vector Precondition(const Vector& v) const override { return loss_->Precondition(v); }

 private:
  std::unique_ptr<SymmetricOperator> loss_;
  PenaltyHessian penalty_;
};

// Both give the exact Hessian plus `ridge` times the identity, on a part of the point's face.
DenseMatrix HessianMatrix(const Objective& objective, const Point& point, const Subspace& subspace,
                          double ridge = 0);
CompositeHessian HessianOperator(const Objective& objective, const Point& point,
                                 const Subspace& subspace, double ridge = 0);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_HESSIAN_H_
