#include "solver/penalty/regularizer.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>
#include <vector>
#include "solver/base/scan.h"

namespace scnpg {

Regularizer::Regularizer(PenaltyPtr penalty, PenaltyTerms terms)
    : penalty_(terms.blocks == nullptr || penalty->traits().grouped
                   ? std::move(penalty)
                   : std::make_shared<GroupPenalty>(std::move(penalty))),
      shaped_(dynamic_cast<const ShapedPenalty*>(penalty_.get())),
      grouped_(dynamic_cast<const GroupPenalty*>(penalty_.get())),
      traits_(penalty_->traits()),
      terms_(std::move(terms)),
      nominal_lambda_(terms_.lambda),
      bounded_((terms_.lower.array() > -kInfinity || terms_.upper.array() < kInfinity).any()) {
  const bool ridge = traits_.convex && shaped() && Linearize({}).shape->Slope(0, 1) == 0;
  kinked_ = !ridge && (grouped_ == nullptr || grouped_->sparse());
  blocks_kinked_ = !ridge && grouped_ != nullptr;
  for (Index j = 0; j < terms_.factors.size(); ++j) {
    if (terms_.factors[j] > 0) {
      least_factor_ = std::min(least_factor_, terms_.factors[j]);
    } else {
      exempt_.push_back(j);
    }
  }
}

double Regularizer::LambdaFloorCost(const Vector& x) const {
  if (nominal_lambda_ == lambda()) return 0;
  return (1 - nominal_lambda_ / lambda()) * penalty_->Value(terms_, x);
}

Regularizer Regularizer::Select(const Subspace& coordinates) const {
  return {penalty_,
          {lambda(), Gather(terms_.factors, coordinates), Gather(terms_.lower, coordinates),
           Gather(terms_.upper, coordinates),
           terms_.blocks ? std::make_shared<Blocks>(terms_.blocks->Select(coordinates)) : nullptr,
           terms_.ridge, terms_.max_support}};
}

Subspace Regularizer::Steep(const Vector& x, const Vector& slopes, double threshold) const {
  return grouped_ != nullptr ? grouped_->Steep(terms_, x, slopes, threshold)
                             : NonzerosOrSteep(x, slopes, terms_.factors, threshold);
}

std::span<const Index> Regularizer::UnitStartingAt(const Index& j) const {
  if (grouped_ == nullptr || terms_.blocks->of[j] == Blocks::kNone) return {&j, 1};
  const Subspace& members = terms_.blocks->members[terms_.blocks->of[j]];
  return members[0] == j ? std::span(members) : std::span<const Index>();
}

UnitSlope Regularizer::SlopeOfUnit(std::span<const Index> unit, const Vector& gradient) const {
  const Index j = unit[0];
  if (grouped_ == nullptr || terms_.blocks->of[j] == Blocks::kNone) {
    return {FeasibleSlope(j, gradient[j]), terms_.factors[j]};
  }
  const Index block = terms_.blocks->of[j];
  return grouped_->SlopeOfUnit(terms_, block, Gather(gradient, terms_.blocks->members[block]));
}

bool Regularizer::HasRidge() const {
  if (!shaped()) return false;
  if (terms_.ridge > 0 && convex()) return true;
  return traits_.convex && Linearize({}).shape->Curvature(0, lambda()) > 0;
}

Subspace Regularizer::PenalizedUnits(const Vector& x) const {
  Subspace units = Nonzeros(x);
  std::erase_if(units, [&](Index j) { return terms_.factors[j] == 0; });
  if (grouped_ == nullptr) return units;
  for (Index& j : units) j = terms_.blocks->members[terms_.blocks->of[j]][0];
  std::ranges::sort(units);
  units.erase(std::ranges::unique(units).begin(), units.end());
  return units;
}

Index Regularizer::FreeSlots(const Vector& x) const {
  return terms_.max_support ? *terms_.max_support - std::ssize(PenalizedUnits(x))
                            : std::numeric_limits<Index>::max();
}

Vector Regularizer::Penalized(Vector x) const {
  for (const Index j : exempt_) x[j] = 0;
  return x;
}

double Regularizer::Value(const Vector& x) const {
  const bool inside =
      !bounded_ || (x.array() >= terms_.lower.array() && x.array() <= terms_.upper.array()).all();
  if (!inside || FreeSlots(x) < 0) return kInfinity;
  const double value = penalty_->Value(terms_, x);
  return terms_.ridge == 0 ? value : value + terms_.ridge / 2 * Penalized(x).squaredNorm();
}

// The ridge and the proximal map's own quadratic term add up to one quadratic, centred nearer to 0.
void Regularizer::Prox(double step, Vector& x) const {
  if (terms_.ridge > 0) {
    const double shrink = 1 / (1 + step * terms_.ridge);
    x = (terms_.factors.array() > 0).select(shrink * x, x);
    step *= shrink;
  }
  const Vector from = terms_.max_support ? x : Vector();
  penalty_->Prox(terms_, step, x);
  if (terms_.max_support) KeepWithinLimit(from, step, x);
}

// Keeps the units that lower the proximal objective the most, and sets the others to 0.
void Regularizer::KeepWithinLimit(const Vector& from, double step, Vector& x) const {
  std::vector<std::pair<double, Index>> losses;
  for (const Index& j : PenalizedUnits(x)) {
    const std::span<const Index> unit = UnitStartingAt(j);
    double loss = step * lambda() * SlopeOfUnit(unit, x).weight;
    for (const Index i : unit) loss += x[i] * (x[i] / 2 - from[i]);
    losses.emplace_back(loss, j);
  }
  std::ranges::sort(losses);
  for (Index k = *terms_.max_support; k < std::ssize(losses); ++k) {
    for (const Index i : UnitStartingAt(losses[k].second)) x[i] = 0;
  }
}

Penalty::Violation Regularizer::Violations(const Vector& x, const Vector& gradient) const {
  if (terms_.ridge == 0) return penalty_->Violations(terms_, x, gradient);
  return penalty_->Violations(terms_, x, gradient + terms_.ridge * Penalized(x));
}

Vector Regularizer::Gradient(const Vector& x, const Subspace& subspace) const {
  Vector gradient = penalty_->Gradient(terms_, x, subspace);
  for (Index k = 0; terms_.ridge > 0 && k < gradient.size(); ++k) {
    gradient[k] += Ridge(subspace[k]) * x[subspace[k]];
  }
  return gradient;
}

PenaltyHessian Regularizer::Hessian(const Vector& x, const Subspace& subspace) const {
  PenaltyHessian hessian = penalty_->Hessian(terms_, x, subspace);
  if (terms_.ridge == 0) return hessian;
  for (Index k = 0; k < hessian.diagonal.size(); ++k) hessian.diagonal[k] += Ridge(subspace[k]);
  hessian.radials.curvatures.array() += terms_.ridge;
  return hessian;
}

Subspace Regularizer::Unpenalized() const {
  return lambda() > 0 ? exempt_ : AllCoordinates(terms_.factors.size());
}

Subspace Regularizer::NotAtKink(const Vector& x) const {
  Subspace coordinates;
  std::ranges::set_union(penalty_->SmoothCoordinates(terms_, x), Unpenalized(),
                         std::back_inserter(coordinates));
  return coordinates;
}

Subspace Regularizer::Face(const Vector& x) const {
  Subspace face = NotAtKink(x);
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

Regularizer::Stops Regularizer::StopsAlong(const Vector& x, const Subspace& face,
                                           const Vector& direction) const {
  Stops stops{Vector(direction.size()), Vector(direction.size())};
  for (Index k = 0; k < direction.size(); ++k) {
    stops.edges[k] = EdgeOfFace(face[k], x[face[k]], direction[k]);
    stops.reaches[k] = direction[k] == 0 ? kInfinity : (stops.edges[k] - x[face[k]]) / direction[k];
  }
  if (!blocks_kinked_ || lambda() == 0) return stops;
  const Blocks& blocks = *terms_.blocks;
  // For each block z and its step d: z'z and z'd.
  Eigen::Matrix2Xd sums = Eigen::Matrix2Xd::Zero(2, std::ssize(blocks.members));
  for (Index k = 0; k < direction.size(); ++k) {
    const Index j = face[k];
    if (blocks.of[j] != Blocks::kNone)
      sums.col(blocks.of[j]) += x[j] * Eigen::Vector2d(x[j], direction[k]);
  }
  for (Index k = 0; k < direction.size(); ++k) {
    const Index block = blocks.of[face[k]];
    if (block == Blocks::kNone || !(sums(1, block) < 0)) continue;
    const double reach = -sums(0, block) / sums(1, block);
    if (reach >= stops.reaches[k]) continue;
    stops.edges[k] = 0;
    stops.reaches[k] = reach;
  }
  return stops;
}

double Regularizer::TypicalSlope(const Vector& x) const {
  if (!shaped()) return kInfinity;
  const Surrogate surrogate = Linearize(x);
  const double t = traits_.zero_always_stationary || HasRidge() ? Penalized(x).norm() : 0;
  const double slope =
      least_factor_ * surrogate.shape->Slope(t, surrogate.lambda) + terms_.ridge * t;
  return slope > 0 ? slope : kInfinity;
}

bool Regularizer::FlatAlongRay(const Vector& x) const {
  const double here = Value(x);
  const double far = Value(0x1p20 * x);
  return std::abs(far - here) <= 16 * kEpsilon * here;
}

}  // namespace scnpg
