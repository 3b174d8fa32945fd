// Penalties on the Euclidean norms of groups of coordinates.
#ifndef SCNPG_SOLVER_PENALTY_GROUP_H_
#define SCNPG_SOLVER_PENALTY_GROUP_H_

#include "scnpg/solver/problem.h"
#include "solver/penalty/penalty.h"

namespace scnpg {

// The slope with which the smooth part falls as a unit leaves 0, where a unit is a block or a
// coordinate outside all blocks. The unit stays at 0 while `size` is at most `weight` times the
// slope of the penalty's shape at 0.
struct UnitSlope {
  double size;
  double weight;
};

// The sum over `PenaltyTerms::blocks` of
//
//     factor ((1 - a) weight p(|z|_2) + a lambda |z|_1),
//
// where z is the block, and p is the shape of a separable penalty. The share a is 0 except in the
// sparse group lasso, whose p is that of l1.
class GroupPenalty final : public ShapedPenalty {
 public:
  explicit GroupPenalty(PenaltyPtr separable, double l1_share = 0);

  // Whether a block can be nonzero while some of its coordinates are held at 0.
  bool sparse() const { return l1_share_ > 0; }

  // `ProxBlock` and `SlopeOfUnit` take the entries of one block.
  void ProxBlock(const PenaltyTerms& terms, Index block, double step, Vector& z) const;
  UnitSlope SlopeOfUnit(const PenaltyTerms& terms, Index block, const Vector& slopes) const;

  // The coordinates outside all blocks, and those of each block that is not 0 or whose `UnitSlope`
  // is above `threshold` times its weight.
  Subspace Steep(const PenaltyTerms& terms, const Vector& x, const Vector& slopes,
                 double threshold) const;

  PenaltyTraits traits() const override;
  double Value(const PenaltyTerms& terms, const Vector& x) const override;
  void Prox(const PenaltyTerms& terms, double step, Vector& x) const override;
  Violation Violations(const PenaltyTerms& terms, const Vector& x,
                       const Vector& gradient) const override;
  Subspace SmoothCoordinates(const PenaltyTerms& terms, const Vector& x) const override;
  Vector BlockNorms(const PenaltyTerms& terms, const Vector& x) const override;
  Vector Gradient(const PenaltyTerms& terms, const Vector& x,
                  const Subspace& subspace) const override;
  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override;
  double HessianBound(const PenaltyTerms& terms, const Vector& x) const override;
  Surrogate Linearize(const PenaltyTerms& terms, const Vector& /*x*/) const override {
    return {shape_, terms.lambda, {}};
  }
  double Threshold(double slope, double curvature) const override {
    return shape_->Threshold(slope, curvature);
  }
  double LassoRatio(double ratio) const override { return shape_->LassoRatio(ratio); }

 private:
  // The multipliers of a block's p, and of its l1 norm.
  double ShapeFactor(const PenaltyTerms& terms, Index block) const;
  double L1Factor(const PenaltyTerms& terms, Index block) const;

  // `separable_` keeps the shape alive.
  PenaltyPtr separable_;
  const Shape* shape_;
  double l1_share_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_GROUP_H_
