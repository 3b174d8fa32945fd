#include "solver/penalty/penalty.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "solver/base/scan.h"

namespace scnpg {
namespace {

// The surrogate's derivatives in some coordinates, away from their kinks.
Vector SurrogateDerivatives(const Surrogate& surrogate, const PenaltyTerms& terms, const Vector& x,
                            const Subspace& subspace) {
  const Vector values = Gather(x, subspace);
  Vector slopes = surrogate.shape->Slopes(values.cwiseAbs(), surrogate.lambda);
  for (Index k = 0; k < slopes.size(); ++k) {
    const double factor = terms.factors[subspace[k]];
    slopes[k] = values[k] == 0 || factor == 0 ? 0 : std::copysign(factor * slopes[k], values[k]);
  }
  if (surrogate.tilt.size() > 0) slopes += Gather(surrogate.tilt, subspace);
  return slopes;
}

class Separable final : public CoordinatePenalty {
 public:
  explicit Separable(std::shared_ptr<const Shape> shape) : shape_(std::move(shape)) {}

  PenaltyTraits traits() const override { return shape_->traits(); }

  double Value(const PenaltyTerms& terms, const Vector& x) const override {
    const Subspace support = Nonzeros(x);
    const Vector factors = Gather(terms.factors, support);
    // An unpenalized coordinate may be so large that its value would overflow.
    const Vector sizes = (factors.array() > 0).select(Gather(x, support).cwiseAbs(), 0);
    return factors.dot(shape_->Values(sizes, terms.lambda));
  }

  void Prox(const PenaltyTerms& terms, double step, Vector& x) const override {
    for (Index j = 0; j < x.size(); ++j) {
      x[j] = ProxCoordinate(*shape_, terms.lambda, terms, j, step, x[j]);
    }
  }

  Surrogate Linearize(const PenaltyTerms& terms, const Vector& /*x*/) const override {
    return {shape_.get(), terms.lambda, {}};
  }

  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override {
    Vector diagonal = Gather(terms.factors, subspace);
    for (Index k = 0; k < diagonal.size(); ++k) {
      if (diagonal[k] == 0) continue;
      diagonal[k] *= shape_->Curvature(std::abs(x[subspace[k]]), terms.lambda);
    }
    return {std::move(diagonal)};
  }

  double Threshold(double slope, double curvature) const override {
    return shape_->Threshold(slope, curvature);
  }

  double LassoRatio(double ratio) const override { return shape_->LassoRatio(ratio); }

 private:
  std::shared_ptr<const Shape> shape_;
};

}  // namespace

PenaltyPtr SeparablePenalty(std::shared_ptr<const Shape> shape) {
  return std::make_shared<Separable>(std::move(shape));
}

Subspace Penalty::SmoothCoordinates(const PenaltyTerms& /*terms*/, const Vector& x) const {
  return Nonzeros(x);
}

Penalty::Violation CoordinatePenalty::Violations(const PenaltyTerms& terms, const Vector& x,
                                                 const Vector& gradient) const {
  const Surrogate surrogate = Linearize(terms, x);
  const double slope_at_zero = surrogate.SlopeAtZero();
  Subspace candidates = NonzerosOrSteep(x, gradient, terms.factors, slope_at_zero);
  Vector violations = SurrogateDerivatives(surrogate, terms, x, candidates);
  for (Index k = 0; k < violations.size(); ++k) {
    const Index j = candidates[k];
    if (x[j] == 0) {
      violations[k] =
          std::max(terms.FeasibleSlope(j, gradient[j]) - terms.factors[j] * slope_at_zero, 0.0);
      continue;
    }
    const double slope = gradient[j] + violations[k];
    // The bounds come first, as the slope's sign would often be mispredicted.
    const bool held =
        (x[j] >= terms.upper[j] && slope < 0) || (x[j] <= terms.lower[j] && slope >= 0);
    violations[k] = held ? 0 : slope;
  }
  return {std::move(candidates), std::move(violations)};
}

Vector CoordinatePenalty::Gradient(const PenaltyTerms& terms, const Vector& x,
                                   const Subspace& subspace) const {
  return SurrogateDerivatives(Linearize(terms, x), terms, x, subspace);
}

double NormPenalty::Value(const PenaltyTerms& terms, const Vector& x) const {
  const Subspace support = Nonzeros(x);
  return terms.lambda * UnitValue(Gather(terms.factors, support).cwiseProduct(Gather(x, support)));
}

void NormPenalty::Prox(const PenaltyTerms& terms, double step, Vector& x) const {
  // The norms do not depend on signs, so a coordinate on the wrong side of a bound of 0 can simply
  // be set to 0 first.
  x = x.cwiseMax(terms.lower).cwiseMin(terms.upper);
  Vector z = Penalized(terms, x);
  if (step * terms.lambda == 0 || z.isZero(0)) return;
  UnitProx(step * terms.lambda, z);
  x = (terms.factors.array() == 0).select(x, z);
}

}  // namespace scnpg
