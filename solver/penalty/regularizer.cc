#include "solver/penalty/regularizer.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>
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

Regularizer Regularizer::Select(const Subspace& coordinates) const {
  return {penalty_,
          {lambda(), Gather(terms_.factors, coordinates), Gather(terms_.lower, coordinates),
           Gather(terms_.upper, coordinates),
           terms_.blocks ? std::make_shared<Blocks>(terms_.blocks->Select(coordinates)) : nullptr}};
}

Subspace Regularizer::Steep(const Vector& x, const Vector& slopes, double level) const {
  return grouped_ != nullptr ? grouped_->Steep(terms_, x, slopes, level)
                             : NonzerosOrSteep(x, slopes, terms_.factors, level);
}

std::span<const Index> Regularizer::UnitLedBy(const Index& j) const {
  if (grouped_ == nullptr || terms_.blocks->of[j] == Blocks::kNone) return {&j, 1};
  const Subspace& members = terms_.blocks->members[terms_.blocks->of[j]];
  return members[0] == j ? std::span(members) : std::span<const Index>();
}

Pull Regularizer::PullOn(std::span<const Index> unit, const Vector& gradient) const {
  const Index j = unit[0];
  if (grouped_ == nullptr || terms_.blocks->of[j] == Blocks::kNone) {
    return {FeasibleSlope(j, gradient[j]), terms_.factors[j]};
  }
  const Index block = terms_.blocks->of[j];
  return grouped_->PullOn(terms_, block, Gather(gradient, terms_.blocks->members[block]));
}

bool Regularizer::HasRidge() const {
  return traits_.convex && shaped() && Linearize({}).shape->Curvature(0, lambda()) > 0;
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
