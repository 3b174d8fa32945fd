#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_STACKED_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_STACKED_HESSIAN_H_

#include <optional>
#include <vector>

#include "solver/matrix/packed_design.h"
#include "solver/matrix/stacked_design.h"
#include "solver/method/auto/systems/implicit_hessian.h"
#include "solver/method/auto/systems/output_grams.h"
#include "solver/method/auto/systems/row_hessian.h"

namespace scnpg {

// Q = A'HA for several outputs, a coupled fit or groups, never formed.
//
// A product with H reads all rows, which is too much for each move of a sweep. So moves see a
// diagonal that is at least H, and thus lower the true model too. They are settled when the
// products of a whole subspace are asked for.
class StackedHessian final : public LocalHessian {
 public:
  // What outlives one model.
  struct Cache {
    // If it is not empty, it follows the design and preconditions the Newton systems.
    OutputGrams grams;
    // The last face, if it had at most `largest_copy` entries.
    std::optional<PackedDesign> copy;
    Index largest_copy = 0;
  };

  // The arguments must outlive it.
  StackedHessian(const StackedDesign& design, RowHessian rows, Cache& cache);

  const Vector& diagonal() const override { return diagonal_; }
  // A sweep reads each column once for each output, and a joint product costs far less.
  double NewtonCost(Index /*size*/) const override { return 4; }
  int max_krylov_steps() const override { return kUnpreconditionedSteps; }

  void Recentre() override;
  void Move(Index j, double step) override;
  double Propose(const Subspace& subspace, const Vector& step) override;
  void Accept() override { settled_ += design_->TransposedProduct(proposed_); }
  double Product(Index j) const override;
  Vector Products(const Subspace& subspace) override;

  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& shifts) override;

 private:
  class Restricted;

  const StackedDesign* design_;
  RowHessian rows_;
  Cache* cache_;
  double dominance_;

  // For each output: its columns, its part of that diagonal, and the Hessian that they give. For
  // each coordinate, its place there.
  std::vector<StackedDesign::Part> parts_;
  std::vector<Vector> weights_;
  std::vector<ImplicitHessian> bounds_;
  Subspace places_;
  Vector diagonal_;

  // Q times the displacement, but for the moves that are still pending.
  Vector settled_;
  Vector pending_;
  // H A times the last proposal.
  Vector proposed_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_STACKED_HESSIAN_H_
