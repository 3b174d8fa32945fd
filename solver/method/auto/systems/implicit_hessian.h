#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_IMPLICIT_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_IMPLICIT_HESSIAN_H_

#include <memory>
#include <optional>

#include "solver/matrix/design.h"
#include "solver/method/auto/systems/local_hessian.h"

namespace scnpg {

// The matrix-free Hessian Q = A' W A. It keeps W A d, and each operation reads the columns that it
// concerns. Its Newton systems are solved by conjugate gradients, with the diagonal as their
// preconditioner.
class ImplicitHessian final : public LocalHessian {
 public:
  // If `compact`, a Newton system is a `SparseSystem`. The arguments must outlive it.
  ImplicitHessian(const Design& design, const Vector& weights, bool compact);

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index /*size*/) const override;
  int max_krylov_steps() const override { return compact_ ? 300 : 100; }
  void Recentre() override;
  void Move(Index j, double step) override;
  double Propose(const Subspace& subspace, const Vector& step) override;
  void Accept() override;
  double Product(Index j) const override;
  Vector Products(const Subspace& subspace) override;
  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& shifts) override;
  std::optional<NewtonDirection> Solve(const Subspace& subspace, const Vector& shifts,
                                       const Vector& gradient, const KrylovLimits& limits) override;

 private:
  const Design* design_;
  const Vector* weights_;
  bool compact_;
  double total_weight_;
  Vector diagonal_;
  // A' W 1.
  Vector column_sums_;

  // W A d is rows_ + constant_ * weights. The constant gathers the centres of sparse columns.
  Vector rows_;
  double rows_sum_ = 0;
  double constant_ = 0;
  Vector proposed_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_IMPLICIT_HESSIAN_H_
