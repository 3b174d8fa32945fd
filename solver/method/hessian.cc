#include "solver/method/hessian.h"

#include "solver/matrix/gram.h"

namespace scnpg {

Vector GramOperator::Apply(const Vector& v) const {
  Vector rows = design_.Product(v);
  rows.array() *= weights_->array();
  return design_.TransposedProduct(rows);
}

Vector GramOperator::Precondition(const Vector& v) const {
  return diagonal_.size() == 0 ? v : Vector(v.cwiseQuotient(diagonal_));
}

DenseMatrix HessianMatrix(const Objective& objective, const Point& point, const Subspace& subspace,
                          double ridge) {
  DenseMatrix hessian(subspace.size(), subspace.size());
  FillGram(objective.design().Select(subspace), point.curvature, 0, Precision::kDouble, hessian);
  objective.regularizer().Hessian(point.x, subspace).AddTo(hessian);
  hessian.diagonal().array() += ridge;
  return hessian;
}

CompositeHessian HessianOperator(const Objective& objective, const Point& point,
                                 const Subspace& subspace, double ridge) {
  PenaltyHessian penalty = objective.regularizer().Hessian(point.x, subspace);
  penalty.diagonal.array() += ridge;
  return {std::make_unique<GramOperator>(objective.design().Select(subspace), point.curvature),
          std::move(penalty)};
}

}  // namespace scnpg
