#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_FORMED_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_FORMED_HESSIAN_H_

#include <memory>
#include <optional>
#include <vector>

#include "solver/algebra/face_factor.h"
#include "solver/matrix/block_kernels.h"
#include "solver/method/auto/systems/local_hessian.h"

namespace scnpg {

// The Newton system of a dense matrix G, solved by a Cholesky factor that is updated as the face
// changes. Its operations do not touch the data.
//
// Q = G + diag(ridges) + C. The ridges outweigh the rounding errors of G, and C holds BFGS
// corrections from the steps that were taken since G was computed.
class FormedHessian final : public LocalHessian {
 public:
  Index size() const { return gram_.count; }

  // Uses G without a copy. G must hold all entries of the matrix that was attached before, and may
  // have further coordinates.
  void Attach(const Eigen::Ref<const DenseMatrix>& gram, const Vector& ridges);
  // Call one of these before attaching any other G. `Clear` is for a new matrix. `Renumber` is for
  // one in which coordinate j is now places[j], or is gone if that is negative.
  void Clear() { factor_.Clear(); }
  void Renumber(const std::vector<Index>& places) { factor_.Renumber(places); }

  // Adds a BFGS correction, after which Q step = gradient_change.
  void Correct(const Vector& step, const Vector& gradient_change);
  // The share of the curvature along `step` that comes from the ridges.
  double RoundingShare(const Vector& step) const;

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index size) const override;
  bool keeps_factor() const override { return true; }
  void Recentre() override;
  void Move(Index j, double step) override;
  double Propose(const Subspace& subspace, const Vector& step) override;
  void Accept() override { products_ += proposed_; }
  double Product(Index j) const override { return products_[j] + Correction(j); }
  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& shifts) override;
  std::optional<DenseMatrix> Project(const Subspace& subspace,
                                     const RadialDirections& radials) const override;
  std::optional<NewtonDirection> Solve(const Subspace& subspace, const Vector& shifts,
                                       const Vector& gradient, const KrylovLimits& limits) override;

 private:
  class Restricted;

  Eigen::Map<const DenseMatrix, 0, Eigen::OuterStride<>> gram() const {
    return {gram_.data, size(), size(), Eigen::OuterStride<>(gram_.stride)};
  }
  double Correction(Index j) const {
    return signs_.size() == 0 ? 0 : corrections_.col(j).dot(corrected_);
  }
  // Q v, for a v that is given on a subspace.
  Vector Multiply(const Subspace& subspace, const Vector& v) const;
  void DropCorrections();

  kernels::Block<const double> gram_{nullptr, 0, 0};
  Vector ridges_;
  Vector diagonal_;
  // C = corrections' diag(signs) corrections.
  DenseMatrix corrections_;
  Vector signs_;

  // Q d = products + corrections' corrected. A single move thus need not form its part of C d.
  Vector products_;
  Vector corrected_;
  Vector proposed_;

  FaceFactor factor_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_FORMED_HESSIAN_H_
