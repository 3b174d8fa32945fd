#ifndef SCNPG_SOLVER_PENALTY_REGULARIZER_H_
#define SCNPG_SOLVER_PENALTY_REGULARIZER_H_

#include <algorithm>

#include <span>

#include "solver/base/types.h"
#include "solver/penalty/group.h"
#include "solver/penalty/penalty.h"

namespace scnpg {

// A penalty as one problem applies it: with its weight, factors, ridge and bounds. It is infinite
// outside the bounds, and where the support is above its limit.
class Regularizer {
 public:
  // If the terms have blocks, a separable penalty acts on their norms.
  Regularizer(PenaltyPtr penalty, PenaltyTerms terms);

  const Penalty& penalty() const { return *penalty_; }
  const PenaltyTraits& traits() const { return traits_; }
  const PenaltyTerms& terms() const { return terms_; }
  double lambda() const { return terms_.lambda; }
  // `lambda()` is raised to the floor `least`, which is meant to be negligible. A limit on the
  // support needs a lambda above 0, or the penalty would have no kink to hold a coordinate at 0.
  void set_lambda(double lambda, double least = 0) {
    nominal_lambda_ = lambda;
    terms_.lambda = std::max(lambda, least);
  }
  // The lambda as it was given, and what raising it to the floor adds to the value at x.
  double nominal_lambda() const { return nominal_lambda_; }
  double LambdaFloorCost(const Vector& x) const;
  void set_max_support(std::optional<Index> max_support) { terms_.max_support = max_support; }
  void DropRidge() { terms_.ridge = 0; }

  bool convex() const { return traits_.convex || lambda() == 0; }
  // Whether g is strictly convex in the coordinates that it penalizes.
  bool HasRidge() const;
  bool Penalizes(Index j) const { return terms_.factors[j] > 0 && lambda() > 0; }
  // The curvature that the terms' ridge gives coordinate j.
  double Ridge(Index j) const { return terms_.factors[j] > 0 ? terms_.ridge : 0; }
  // How many more penalized coordinates or blocks may leave 0.
  Index FreeSlots(const Vector& x) const;

  // Whether the penalty is a `ShapedPenalty`, and if so whether it acts on single coordinates or on
  // blocks.
  bool shaped() const { return shaped_ != nullptr; }
  bool coordinatewise() const { return shaped() && grouped_ == nullptr; }
  const GroupPenalty* grouped() const { return grouped_; }

  // `Linearize` and `Steep` need a shaped penalty. The surrogate lacks the terms' ridge.
  Surrogate Linearize(const Vector& x) const { return shaped_->Linearize(terms_, x); }
  // The coordinates of each unit that is not 0, or whose `UnitSlope` is above `threshold` times its
  // weight.
  Subspace Steep(const Vector& x, const Vector& slopes, double threshold) const;
  // This regularizer restricted to some coordinates, for points that are 0 on the others.
  Regularizer Select(const Subspace& coordinates) const;

  // The block of coordinate j, or j alone. It is empty unless j is the first of its block, so a
  // loop over the coordinates meets each block once.
  std::span<const Index> UnitStartingAt(const Index& j) const;
  UnitSlope SlopeOfUnit(std::span<const Index> unit, const Vector& gradient) const;

  double Value(const Vector& x) const;
  void Prox(double step, Vector& x) const;
  Vector Clamp(const Vector& x) const { return x.cwiseMax(terms_.lower).cwiseMin(terms_.upper); }

  double FeasibleSlope(Index j, double slope) const {
    return bounded_ ? terms_.FeasibleSlope(j, slope) : std::abs(slope);
  }

  Penalty::Violation Violations(const Vector& x, const Vector& gradient) const;
  // The norm of the violations, which is the KKT residual, and the same with a weight for each
  // coordinate.
  double Distance(const Vector& x, const Vector& gradient) const {
    return SafeNorm(Violations(x, gradient).values);
  }
  double Distance(const Vector& x, const Vector& gradient, const Vector& weights) const {
    const auto [coordinates, values] = Violations(x, gradient);
    return SafeNorm(values.cwiseProduct(Gather(weights, coordinates)));
  }

  Subspace Unpenalized() const;
  // The coordinates that are at no kink or not penalized.
  Subspace NotAtKink(const Vector& x) const;

  // The coordinates along which g is smooth at x: those at neither a kink nor a bound.
  Subspace Face(const Vector& x) const;
  // The end of that smooth stretch for coordinate j, moving from x in the given direction.
  double EdgeOfFace(Index j, double x, double direction) const;

  // For each coordinate of a face, the value at which it leaves the face along `direction`
  // (`edges`), and the step length at which it gets there (`reaches`). A block stops at 0 once the
  // radial part of the step equals its norm.
  struct Stops {
    Vector edges;
    Vector reaches;
  };
  Stops StopsAlong(const Vector& x, const Subspace& face, const Vector& direction) const;

  // The derivatives of g on a subset of Face(x).
  Vector Gradient(const Vector& x, const Subspace& subspace) const;
  PenaltyHessian Hessian(const Vector& x, const Subspace& subspace) const;

  // The size of the penalty's slope near x, or infinity if it has none. A KKT residual must be well
  // below this to say anything about the support, or about coefficients that only a ridge
  // determines.
  double TypicalSlope(const Vector& x) const;

  // Whether g stays as it is when x is multiplied by any number above 1.
  bool FlatAlongRay(const Vector& x) const;

 private:
  // The first coordinate of each penalized block or coordinate that is not 0.
  Subspace PenalizedUnits(const Vector& x) const;
  // x, with 0 on the coordinates whose factor is 0.
  Vector Penalized(Vector x) const;
  void KeepWithinLimit(const Vector& from, double step, Vector& x) const;

  PenaltyPtr penalty_;
  const ShapedPenalty* shaped_;
  const GroupPenalty* grouped_;
  PenaltyTraits traits_;
  PenaltyTerms terms_;
  double nominal_lambda_;
  bool bounded_;
  // Whether a single coordinate meets a kink as it passes through 0, and whether a block does.
  bool kinked_;
  bool blocks_kinked_;
  // The coordinates whose factor is 0, and the least factor of the others.
  Subspace exempt_;
  double least_factor_ = kInfinity;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_REGULARIZER_H_
