#ifndef SCNPG_SOLVER_METHOD_AUTO_GRAM_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_GRAM_HESSIAN_H_

#include <memory>
#include <vector>

#include "solver/algebra/face_factor.h"
#include "solver/matrix/design.h"
#include "solver/matrix/gram.h"
#include "solver/method/auto/local_hessian.h"

namespace scnpg {

// Q = G + C, where G is the Gram matrix A' W A for the weights of some earlier point, and C holds
// BFGS corrections from the steps since. Its operations do not touch the data.
class GramHessian final : public LocalHessian {
 public:
  Index size() const { return size_; }
  // The W of G.
  const Vector& weights() const { return weights_; }
  Index thinning() const { return thinning_; }

  // Starts afresh, from one tile of rows in every `thinning`.
  void Build(const Design& design, const Vector& weights, Index thinning, Precision precision);
  // Keeps the coordinates with a place that is not negative, in their order.
  void Renumber(const std::vector<Index>& places);
  // Takes in the columns of `design` beyond size().
  void Extend(const Design& design, Precision precision);

  // Makes Q step = gradient_change.
  void Correct(const Vector& step, const Vector& gradient_change);
  // The share of the curvature along `step` that is only there to cover G's rounding errors.
  double RoundingShare(const Vector& step) const;

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index size) const override;
  void Recentre() override;
  void Move(Index j, double step) override;
  void Move(const Subspace& subspace, const Vector& step) override;
  double Product(Index j) const override;
  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& shifts) override;

 private:
  class Restricted;

  // out += G v, for a v that is given on a subspace.
  void AddColumns(const Subspace& subspace, const Vector& v, Vector& out) const;
  Vector Multiply(const Subspace& subspace, const Vector& v) const;
  void DropCorrections();
  Vector FillFromSample(const Design& design, Index first, Precision precision);

  Index size_ = 0;
  Vector weights_;
  Index thinning_ = 1;
  // G is the top left corner. Its diagonal is raised by `ridges_`, to keep it positive definite.
  DenseMatrix gram_;
  Vector ridges_;
  Vector diagonal_;
  // C = corrections' diag(signs) corrections.
  DenseMatrix corrections_;
  Vector signs_;

  // G d, and diag(signs) corrections d.
  Vector products_;
  Vector corrected_;

  FaceFactor factor_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_GRAM_HESSIAN_H_
