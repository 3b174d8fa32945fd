#ifndef SCNPG_SOLVER_MATRIX_STACKED_DESIGN_H_
#define SCNPG_SOLVER_MATRIX_STACKED_DESIGN_H_

#include <vector>

#include "solver/base/types.h"
#include "solver/matrix/design.h"

namespace scnpg {

// The block-diagonal matrix that has a design for each output. With one output it is that design,
// and costs no more.
class StackedDesign {
 public:
  StackedDesign(Design design, int outputs);

  const Design& part(int output) const { return parts_[output]; }
  // With several outputs, the columns must be in ascending order.
  StackedDesign Select(const Subspace& columns) const;

  // As those of `Design`.
  void AddProduct(const Vector& x, Vector& out) const;
  Vector Product(const Vector& x) const;
  Vector TransposedProduct(const Vector& v) const;
  Vector TransposedProduct(const Vector& v, const Subspace& columns) const;
  Vector RowNorms() const;

  // For each column a: sum(w a^2), and the results of `Design::Moments` of these names.
  Vector SumsOfSquares(const Vector& weights) const;
  Vector Spreads(const Vector& weights) const;
  Vector Sizes(const Vector& weights, bool centred) const;
  // A' diag(weights) A.
  DenseMatrix Gram(const Vector& weights) const;

 private:
  StackedDesign() = default;

  // The results of task(part, its rows of v), one below another.
  template <typename Task>
  Vector ForEachPart(const Vector& v, Task task) const;
  Index rows() const { return std::ssize(parts_) * parts_[0].rows(); }

  std::vector<Design> parts_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_STACKED_DESIGN_H_
