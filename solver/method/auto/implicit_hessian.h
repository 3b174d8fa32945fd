#ifndef SCNPG_SOLVER_METHOD_AUTO_IMPLICIT_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_IMPLICIT_HESSIAN_H_

#include <memory>

#include "solver/matrix/design.h"
#include "solver/method/auto/local_hessian.h"

namespace scnpg {

// Q = A' W A, never formed: it keeps W A d, and each operation reads the columns that it concerns.
// The design and the weights must outlive it.
class ImplicitHessian final : public LocalHessian {
 public:
  ImplicitHessian(const Design& design, const Vector& weights);

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index /*size*/) const override;
  void Recentre() override;
  void Move(Index j, double step) override;
  void Move(const Subspace& subspace, const Vector& step) override;
  double Product(Index j) const override;
  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& shifts) override;

 private:
  const Design* design_;
  const Vector* weights_;
  double total_weight_;
  Vector diagonal_;
  // A' W 1.
  Vector column_sums_;

  // W A d is rows_ + constant_ * weights. The constant gathers the centres of sparse columns.
  Vector rows_;
  double rows_sum_ = 0;
  double constant_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_IMPLICIT_HESSIAN_H_
