#ifndef SCNPG_SOLVER_SELECTION_SUPPORT_GRAM_H_
#define SCNPG_SOLVER_SELECTION_SUPPORT_GRAM_H_

#include <memory>
#include <vector>

#include "solver/algebra/cholesky.h"
#include "solver/base/interrupt.h"
#include "solver/method/objective.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// The Gram matrix of a support that changes little from one lambda to the next, and its factor
// under each output. The columns are centred if there is an intercept.
class SupportGram {
 public:
  // The objective must have rows, and outlive it like the interrupt. It forms no matrix with more
  // than `largest` columns.
  SupportGram(const Objective& objective, Index largest, const Interrupt& interrupt);

  // Updates the matrix and its factors to a support, in ascending order. Returns whether its
  // columns and the intercept's are linearly independent under each output.
  bool Follow(const Subspace& support);

  // Whether the support is independent and small enough to be factored, as `NewtonStep` needs.
  bool factored() const { return factored_; }
  // For least squares: the step from an evaluated point to the minimum of h on the support and the
  // intercepts.
  Vector NewtonStep(const Point& point) const;

 private:
  const LinearModel& model() const { return *UnderlyingModel(objective_->smooth()); }
  Design Centred(const Subspace& columns) const;
  void AddColumnsOf(const Subspace& columns);
  bool IndependentByProducts(const Subspace& columns) const;

  const Objective* objective_;
  Index largest_;
  const Interrupt* interrupt_;
  Vector weights_;
  // If the objective has normal equations, their matrix is used, which has every column in the
  // design's order.
  std::shared_ptr<const NormalEquations> equations_;

  // For each place in the matrix: the design's column and the centre that was subtracted from it.
  // `places_` is the inverse of `columns_`.
  Subspace columns_;
  Vector centres_;
  std::vector<Index> places_;
  // Without equations: the centred columns, and their matrix in the top left corner.
  std::vector<Design::Feature> features_;
  DenseMatrix gram_;

  Subspace support_;
  std::vector<Cholesky> factors_;
  bool factored_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_SUPPORT_GRAM_H_
