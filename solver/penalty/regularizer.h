#ifndef SCNPG_SOLVER_PENALTY_REGULARIZER_H_
#define SCNPG_SOLVER_PENALTY_REGULARIZER_H_

#include <algorithm>

#include "solver/base/types.h"
#include "solver/penalty/penalty.h"

namespace scnpg {

// A penalty as one problem applies it: with its weight, factors and bounds. It is infinite outside
// the bounds.
class Regularizer {
 public:
  Regularizer(PenaltyPtr penalty, PenaltyTerms terms);

  const Penalty& penalty() const { return *penalty_; }
  const PenaltyTraits& traits() const { return traits_; }
  const PenaltyTerms& terms() const { return terms_; }
  double lambda() const { return terms_.lambda; }
  void set_lambda(double lambda) { terms_.lambda = lambda; }

  bool convex() const { return traits_.convex || lambda() == 0; }
  // Whether g is strictly convex in the coordinates that it penalizes.
  bool HasRidge() const;
  bool Penalizes(Index j) const { return terms_.factors[j] > 0 && lambda() > 0; }

  // Whether it is a `CoordinatePenalty`, which the next two need.
  bool coordinatewise() const { return coordinatewise_ != nullptr; }
  Surrogate Linearize(const Vector& x) const { return coordinatewise_->Linearize(terms_, x); }
  // The same on some coordinates, for points that are 0 on the others.
  Regularizer Select(const Subspace& coordinates) const;

  double Value(const Vector& x) const;
  void Prox(double step, Vector& x) const { penalty_->Prox(terms_, step, x); }
  Vector Clamp(const Vector& x) const { return x.cwiseMax(terms_.lower).cwiseMin(terms_.upper); }

  double FeasibleSlope(Index j, double slope) const {
    return bounded_ ? terms_.FeasibleSlope(j, slope) : std::abs(slope);
  }

  Penalty::Violation Violations(const Vector& x, const Vector& gradient) const {
    return penalty_->Violations(terms_, x, gradient);
  }
  // Their norm, which is the KKT residual, and the same with a weight for each coordinate.
  double Distance(const Vector& x, const Vector& gradient) const {
    return SafeNorm(Violations(x, gradient).values);
  }
  double Distance(const Vector& x, const Vector& gradient, const Vector& weights) const {
    const auto [coordinates, values] = Violations(x, gradient);
    return SafeNorm(values.cwiseProduct(Gather(weights, coordinates)));
  }

  Subspace Unpenalized() const;
  // The coordinates that are at no kink or not penalized.
  Subspace Unpinned(const Vector& x) const;

  // The coordinates along which g is smooth at x: those at neither a kink nor a bound.
  Subspace Face(const Vector& x) const;
  // The end of that smooth stretch for coordinate j, moving from x in the given direction.
  double EdgeOfFace(Index j, double x, double direction) const;

  // Both on a part of Face(x).
  Vector Gradient(const Vector& x, const Subspace& subspace) const {
    return penalty_->Gradient(terms_, x, subspace);
  }
  PenaltyHessian Hessian(const Vector& x, const Subspace& subspace) const {
    return penalty_->Hessian(terms_, x, subspace);
  }

  // The size of the penalty's slope near x, which a KKT residual must be well below to say anything
  // about the support, or about what only a ridge decides. Infinite where there is none.
  double TypicalSlope(const Vector& x) const;

  // Whether g stays as it is when x is multiplied by any number above 1.
  bool FlatAlongRay(const Vector& x) const;

 private:
  PenaltyPtr penalty_;
  const CoordinatePenalty* coordinatewise_;
  PenaltyTraits traits_;
  PenaltyTerms terms_;
  bool bounded_;
  // A single coordinate meets a kink as it passes through 0.
  bool kinked_;
  // The coordinates whose factor is 0, and the least factor of the others.
  Subspace exempt_;
  double least_factor_ = kInfinity;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_REGULARIZER_H_
