#include "solver/method/hessian.h"

namespace scnpg {

DenseMatrix HessianMatrix(const Objective& objective, const Point& point, const Subspace& subspace,
                          double ridge) {
  DenseMatrix hessian = objective.smooth().HessianMatrix(point, subspace);
  objective.regularizer().Hessian(point.x, subspace).AddTo(hessian);
  hessian.diagonal().array() += ridge;
  return hessian;
}

CompositeHessian HessianOperator(const Objective& objective, const Point& point,
                                 const Subspace& subspace, double ridge) {
  PenaltyHessian penalty = objective.regularizer().Hessian(point.x, subspace);
  penalty.diagonal.array() += ridge;
  return {objective.smooth().Hessian(point, subspace), std::move(penalty)};
}

}  // namespace scnpg
