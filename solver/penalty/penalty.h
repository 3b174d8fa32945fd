// The interface of a penalty g, and the base classes of the built-in penalties. A separable penalty
// needs only a `Shape`, from shape.h.
#ifndef SCNPG_SOLVER_PENALTY_PENALTY_H_
#define SCNPG_SOLVER_PENALTY_PENALTY_H_

#include <algorithm>
#include <cmath>
#include <optional>

#include "scnpg/solver/problem.h"
#include "solver/base/blocks.h"
#include "solver/base/types.h"
#include "solver/penalty/penalty_hessian.h"
#include "solver/penalty/shape.h"

namespace scnpg {

// How a penalty applies to each coordinate. The intercept is one whose factor is 0. For a penalty
// that is not separable, every factor is 0 or 1 and every bound is 0 or infinite.
struct PenaltyTerms {
  double lambda = 0;
  Vector factors;
  Vector lower;
  Vector upper;
  // Null if there are no groups. With blocks there are no bounds, and a block's coordinates share
  // their factor.
  std::shared_ptr<const Blocks> blocks{};
  // `Regularizer` applies these two, and a `Penalty` ignores them. Both concern only the
  // coordinates whose factor is not 0. `ridge` is the weight of their |x|^2 / 2, and `max_support`
  // is how many of them, or of their blocks, may be nonzero. Only l0 takes such a limit.
  double ridge = 0;
  std::optional<Index> max_support = std::nullopt;

  // How steeply a smooth part with the given slope falls as coordinate j leaves 0 within its
  // bounds.
  double FeasibleSlope(Index j, double slope) const {
    return std::max(upper[j] > 0 ? -slope : 0, lower[j] < 0 ? slope : 0);
  }
};

// A separable function that agrees with a penalty to first order at some point:
// sum_j factor_j shape(|x_j|, lambda) + tilt'x. A separable penalty is its own surrogate.
struct Surrogate {
  const Shape* shape;
  double lambda;
  // The linear term, or empty if there is none. It is 0 in each coordinate where the point is 0.
  Vector tilt;

  // The slope at 0, kept finite so that a factor of 0 cancels it.
  double SlopeAtZero() const {
    return std::min(shape->Slope(0, lambda), std::numeric_limits<double>::max());
  }
};

// The proximal map of coordinate j's term in a sum of `shape`, at q and within its bounds.
inline double ProxCoordinate(const Shape& shape, double lambda, const PenaltyTerms& terms, Index j,
                             double step, double q) {
  const double cap = q > 0 ? terms.upper[j] : -terms.lower[j];
  const double weight = step * terms.factors[j];
  const double t = weight == 0 || lambda == 0 ? std::min(std::abs(q), cap)
                                              : shape.Prox(std::abs(q), weight, cap, lambda);
  return t == 0 ? 0 : std::copysign(t, q);
}

// The nonsmooth part g of F = h + g. Its value leaves the bounds to `Regularizer`.
class Penalty {
 public:
  virtual ~Penalty() = default;

  virtual PenaltyTraits traits() const = 0;

  virtual double Value(const PenaltyTerms& terms, const Vector& x) const = 0;

  // Replaces x by a global minimizer of step * g(u) + |u - x|^2 / 2 within the bounds.
  virtual void Prox(const PenaltyTerms& terms, double step, Vector& x) const = 0;

  // The violation of the KKT conditions: the shortest vector from -gradient to the subdifferential
  // of g. It is 0 on the coordinates that are not listed.
  struct Violation {
    Subspace coordinates;
    Vector values;
  };
  virtual Violation Violations(const PenaltyTerms& terms, const Vector& x,
                               const Vector& gradient) const = 0;

  // In ascending order, the penalized coordinates that are at no kink, and perhaps unpenalized
  // ones.
  virtual Subspace SmoothCoordinates(const PenaltyTerms& terms, const Vector& x) const;
  // For each coordinate, the norm of its block.
  virtual Vector BlockNorms(const PenaltyTerms& /*terms*/, const Vector& x) const {
    return x.cwiseAbs();
  }

  // The derivatives of g on a subspace, whose coordinates must ascend and be smooth or unpenalized.
  virtual Vector Gradient(const PenaltyTerms& terms, const Vector& x,
                          const Subspace& subspace) const = 0;
  virtual PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                                 const Subspace& subspace) const = 0;

  // A bound on that Hessian's Lipschitz constant near x, if the traits promise one.
  virtual double HessianBound(const PenaltyTerms& /*terms*/, const Vector& /*x*/) const {
    return 0;
  }

  // The smallest lambda that holds a unit at 0, where h falls with the given slope and has the
  // given curvature. The largest such lambda over the units of the null model is lambda_ref.
  virtual double Threshold(double slope, double /*curvature*/) const { return slope; }

  // See `Shape::LassoRatio`.
  virtual double LassoRatio(double ratio) const { return ratio; }
};

// A penalty that near each point resembles a sum of one shape over the coordinates, or over the
// norms of blocks.
class ShapedPenalty : public Penalty {
 public:
  // The surrogate at x. It has g's own subdifferential there, so it yields gradients on the
  // support, KKT residuals, coordinate steps and scores for the working set.
  virtual Surrogate Linearize(const PenaltyTerms& terms, const Vector& x) const = 0;
};

// A shaped penalty whose kinks are where single coordinates are 0.
class CoordinatePenalty : public ShapedPenalty {
 public:
  Violation Violations(const PenaltyTerms& terms, const Vector& x,
                       const Vector& gradient) const final;
  Vector Gradient(const PenaltyTerms& terms, const Vector& x, const Subspace& subspace) const final;
};

// A penalty that is a function of the l1 and l2 norms of the penalized coordinates z.
class NormPenalty : public CoordinatePenalty {
 public:
  double Value(const PenaltyTerms& terms, const Vector& x) const final;
  void Prox(const PenaltyTerms& terms, double step, Vector& x) const final;

 protected:
  static Vector Penalized(const PenaltyTerms& terms, const Vector& x) {
    return terms.factors.cwiseProduct(x);
  }

  // The value and the proximal map for lambda = 1. `UnitValue` is given only the entries of z that
  // may be nonzero. `UnitProx` ignores the bounds, and is given a weight above 0 and a z that is
  // not 0.
  virtual double UnitValue(const Vector& z) const = 0;
  virtual void UnitProx(double weight, Vector& z) const = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_PENALTY_H_
