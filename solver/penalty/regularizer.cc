#include "solver/penalty/regularizer.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace scnpg {

Regularizer::Regularizer(PenaltyPtr penalty, PenaltyTerms terms)
    : penalty_(std::move(penalty)),
      coordinatewise_(dynamic_cast<const CoordinatePenalty*>(penalty_.get())),
      traits_(penalty_->traits()),
      terms_(std::move(terms)),
      bounded_((terms_.lower.array() > -kInfinity || terms_.upper.array() < kInfinity).any()) {
  const bool ridge = traits_.convex && coordinatewise() && Linearize({}).shape->Slope(0, 1) == 0;
  kinked_ = !traits_.grouped && !ridge;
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
  return traits_.convex && coordinatewise() && Linearize({}).shape->Curvature(0, lambda()) > 0;
}

double Regularizer::Value(const Vector& x) const {
  const bool inside =
      !bounded_ || (x.array() >= terms_.lower.array() && x.array() <= terms_.upper.array()).all();
  return inside ? penalty_->Value(terms_, x) : kInfinity;
}

Subspace Regularizer::Unpenalized() const {
  return lambda() > 0 ? exempt_ : AllCoordinates(terms_.factors.size());
}

Subspace Regularizer::Unpinned(const Vector& x) const {
  Subspace coordinates;
  std::ranges::set_union(penalty_->SmoothCoordinates(terms_, x), Unpenalized(),
                         std::back_inserter(coordinates));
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
  if (Penalizes(j) && kinked_ && x != 0 && (x > 0) != (direction > 0)) return 0;
  return direction > 0 ? terms_.upper[j] : terms_.lower[j];
}

double Regularizer::TypicalSlope(const Vector& x) const {
  if (!coordinatewise()) return kInfinity;
  const Surrogate surrogate = Linearize(x);
  double t = 0;
  if (traits_.traps_zero || HasRidge()) {
    Vector penalized = x;
    for (const Index j : exempt_) penalized[j] = 0;
    t = penalized.norm();
  }
  const double slope = least_factor_ * surrogate.shape->Slope(t, surrogate.lambda);
  return slope > 0 ? slope : kInfinity;
}

bool Regularizer::FlatAlongRay(const Vector& x) const {
  const double here = Value(x);
  const double far = Value(0x1p20 * x);
  return std::abs(far - here) <= 16 * kEpsilon * here;
}

}  // namespace scnpg
