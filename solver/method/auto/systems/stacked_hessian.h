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

// The matrix-free Hessian Q = A'HA for several outputs, a coupled fit or groups.
//
// A product with H reads all rows, which is too much for each move of a sweep. So the moves use a
// diagonal matrix that majorizes H, and thus lower the true model too. They stay pending until
// `Products` is called, which applies the true H to all of them at once.
class StackedHessian final : public LocalHessian {
 public:
  // What is kept from one model to the next.
  struct Cache {
    // If not empty, these are up to date with the design and precondition the Newton systems.
    OutputGrams grams;
    // A copy of the last face's columns, if they had at most `largest_copy` entries.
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

  // For each output: its columns, its part of the majorizing diagonal, and the Hessian that they
  // give. `places_` has each coordinate's place among the columns of its output.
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
