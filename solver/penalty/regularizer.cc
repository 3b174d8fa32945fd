#include "solver/penalty/regularizer.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "solver/base/scan.h"

namespace scnpg {
namespace {

// The surrogate's derivative in coordinate j, away from its kink.
double Derivative(const Surrogate& surrogate, const PenaltyTerms& terms, Index j, double x) {
  const double tilt = surrogate.tilt.size() > 0 ? surrogate.tilt[j] : 0;
  if (x == 0 || terms.factors[j] == 0) return tilt;
  const double slope = surrogate.shape->Slope(std::abs(x), surrogate.lambda);
  return tilt + std::copysign(terms.factors[j] * slope, x);
}

}  // namespace

Regularizer::Regularizer(PenaltyPtr penalty, PenaltyTerms terms)
    : penalty_(std::move(penalty)),
      traits_(penalty_->traits()),
      terms_(std::move(terms)),
      bounded_((terms_.lower.array() > -kInfinity || terms_.upper.array() < kInfinity).any()) {
  for (Index j = 0; j < terms_.factors.size(); ++j) {
    if (terms_.factors[j] > 0) {
      least_factor_ = std::min(least_factor_, terms_.factors[j]);
    } else {
      exempt_.push_back(j);
    }
  }
}

Regularizer Regularizer::Select(const Subspace& coordinates) const {
  return {penalty_,
          {lambda(), Gather(terms_.factors, coordinates), Gather(terms_.lower, coordinates),
           Gather(terms_.upper, coordinates)}};
}

bool Regularizer::HasRidge() const {
  return traits_.convex && Linearize({}).shape->Curvature(0, lambda()) > 0;
}

double Regularizer::Value(const Vector& x) const {
  const bool inside =
      !bounded_ || (x.array() >= terms_.lower.array() && x.array() <= terms_.upper.array()).all();
  return inside ? penalty_->Value(terms_, x) : kInfinity;
}

Regularizer::Violation Regularizer::Violations(const Vector& x, const Vector& gradient) const {
  const Surrogate surrogate = Linearize(x);
  const double kink = surrogate.SlopeAtZero();
  Subspace suspects = NonzerosOrSteep(x, gradient, terms_.factors, kink);
  Vector violations(suspects.size());
  for (Index k = 0; k < violations.size(); ++k) {
    const Index j = suspects[k];
    if (x[j] == 0) {
      violations[k] = std::max(FeasibleSlope(j, gradient[j]) - terms_.factors[j] * kink, 0.0);
      continue;
    }
    const double slope = gradient[j] + Derivative(surrogate, terms_, j, x[j]);
    const bool held = bounded_ && (slope < 0 ? x[j] >= terms_.upper[j] : x[j] <= terms_.lower[j]);
    violations[k] = held ? 0 : slope;
  }
  return {std::move(suspects), std::move(violations)};
}

Subspace Regularizer::Unpenalized() const {
  return lambda() > 0 ? exempt_ : Where(terms_.factors.size(), [](Index /*j*/) { return true; });
}

Subspace Regularizer::Unpinned(const Vector& x) const {
  Subspace coordinates;
  std::ranges::set_union(Nonzeros(x), Unpenalized(), std::back_inserter(coordinates));
  return coordinates;
}

Subspace Regularizer::Face(const Vector& x) const {
  Subspace face = Unpinned(x);
  if (bounded_) {
    std::erase_if(face,
                  [&](Index j) { return x[j] <= terms_.lower[j] || x[j] >= terms_.upper[j]; });
  }
  return face;
}

double Regularizer::EdgeOfFace(Index j, double x, double direction) const {
  if (Penalizes(j) && (x > 0) != (direction > 0)) return 0;
  return direction > 0 ? terms_.upper[j] : terms_.lower[j];
}

Vector Regularizer::Gradient(const Vector& x, const Subspace& subspace) const {
  const Surrogate surrogate = Linearize(x);
  Vector gradient(subspace.size());
  for (Index k = 0; k < gradient.size(); ++k) {
    gradient[k] = Derivative(surrogate, terms_, subspace[k], x[subspace[k]]);
  }
  return gradient;
}

double Regularizer::TypicalSlope(const Vector& x) const {
  const Surrogate surrogate = Linearize(x);
  const double t =
      traits_.traps_zero || HasRidge() ? terms_.factors.cwiseSign().cwiseProduct(x).norm() : 0;
  const double slope = least_factor_ * surrogate.shape->Slope(t, surrogate.lambda);
  return slope > 0 ? slope : kInfinity;
}

bool Regularizer::FlatAlongRay(const Vector& x) const {
  const Subspace support = Nonzeros(x);
  const Regularizer g = Select(support);
  const double here = g.Value(Gather(x, support));
  const double far = g.Value(0x1p20 * Gather(x, support));
  return std::abs(far - here) <= 16 * kEpsilon * here;
}

}  // namespace scnpg
