#include "solver/method/auto/sweep.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace scnpg {
namespace {

// Each further try of a block's step assumes at least a quarter more curvature, and the second try
// nearly always succeeds.
constexpr int kMostTries = 8;
constexpr double kCurvatureGrowth = 1.25;

int Sign(double value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

class Sweeper {
 public:
  Sweeper(const ModelRequest& request, double least_entering, LocalHessian& hessian,
          ModelPoint& point)
      : request_(request),
        g_(request.objective.regularizer()),
        terms_(g_.terms()),
        surrogate_(g_.Linearize(point.x)),
        slope_at_zero_(surrogate_.SlopeAtZero()),
        least_entering_(least_entering),
        hessian_(hessian),
        diagonal_(hessian.diagonal()),
        point_(point) {}

  SweepSummary Run(const Subspace& coordinates) {
    Subspace waiting;
    for (const Index& j : coordinates) {
      if (!(point_.quadratic > kDeepestModel)) break;
      if (terms_.max_support && terms_.factors[j] > 0 && IsZero(g_.UnitStartingAt(j))) {
        waiting.push_back(j);
      } else {
        Lower(j);
      }
    }
    if (!waiting.empty()) FillFreeSlots(waiting);
    summary_.residual = std::sqrt(summary_.residual);
    return summary_;
  }

 private:
  double Slope(Index j) const { return request_.centre.gradient[j] + hessian_.Product(j); }

  bool IsZero(std::span<const Index> unit) const {
    return std::ranges::all_of(unit, [&](Index i) { return point_.x[i] == 0; });
  }

  void Lower(Index j) {
    const Blocks* const blocks = terms_.blocks.get();
    if (blocks == nullptr || blocks->of[j] == Blocks::kNone) {
      MinimizeCoordinate(j);
    } else if (blocks->members[blocks->of[j]][0] == j) {
      LowerBlock(blocks->of[j]);
    }
  }

  // Under a limit on the support, the units that promise the greatest decrease get the free slots.
  void FillFreeSlots(const Subspace& waiting) {
    Index free_slots = g_.FreeSlots(point_.x);
    if (free_slots <= 0) return;
    std::vector<std::pair<double, Index>> gains;
    for (const Index& j : waiting) {
      double gain = 0;
      for (const Index i : g_.UnitStartingAt(j)) {
        gain += std::pow(g_.FeasibleSlope(i, Slope(i)), 2) / (diagonal_[i] + terms_.ridge);
      }
      if (gain > 0) gains.emplace_back(gain, j);
    }
    std::ranges::sort(gains, std::greater());
    for (const auto& [gain, j] : gains) {
      Lower(j);
      if (!IsZero(g_.UnitStartingAt(j)) && --free_slots == 0) return;
    }
  }

  void MinimizeCoordinate(Index j) {
    double& x = point_.x[j];
    const double slope = Slope(j);
    const double ridge = g_.Ridge(j);
    const double step = 1 / (diagonal_[j] + ridge);
    const double target =
        x - step * (slope + ridge * x + (surrogate_.tilt.size() > 0 ? surrogate_.tilt[j] : 0));
    const double next =
        ProxCoordinate(*surrogate_.shape, surrogate_.lambda, terms_, j, step, target);
    const double move = next - x;
    const double violation = request_.weights[j] * (diagonal_[j] + ridge) * move;
    if (x == 0 && std::abs(violation) <= least_entering_ &&
        request_.weights[j] * (std::abs(slope) - terms_.factors[j] * slope_at_zero_) <=
            least_entering_) {
      return;
    }
    summary_.support += static_cast<Index>(next != 0);
    if (move == 0) return;
    summary_.residual += violation * violation;
    summary_.changes += static_cast<Index>(Sign(next) != Sign(x));
    point_.quadratic += move * (slope + diagonal_[j] * move / 2);
    hessian_.Move(j, move);
    x = next;
  }

  // Takes a proximal-gradient step on a block, with a curvature of at least that of Q along the
  // step. The Newton steps do the rest.
  void LowerBlock(Index block) {
    const Subspace& members = terms_.blocks->members[block];
    from_ = Gather(point_.x, members);
    slopes_.resize(from_.size());
    for (Index k = 0; k < from_.size(); ++k) slopes_[k] = Slope(members[k]);
    const double weight = Greatest(request_.weights, members);
    double curvature = Greatest(diagonal_, members);
    for (int tries = 0; tries < kMostTries; ++tries) {
      const double ridged = curvature + terms_.ridge;
      to_ = from_ - (slopes_ + terms_.ridge * from_) / ridged;
      g_.grouped()->ProxBlock(terms_, block, 1 / ridged, to_);
      const double squares = (to_ - from_).squaredNorm();
      const double violation = weight * ridged * std::sqrt(squares);
      if (squares == 0 || (violation <= least_entering_ && from_.isZero(0) &&
                           weight * Excess(block) <= least_entering_))
        break;
      const double quadratic = Move(members, 1);
      if (quadratic <= (g_.convex() ? kCurvatureGrowth : 1 + 1e-6) * curvature * squares) {
        point_.quadratic += slopes_.dot(to_ - from_) + quadratic / 2;
        summary_.residual += violation * violation;
        summary_.changes += ((to_.array() == 0) != (from_.array() == 0)).count();
        Scatter(to_, members, point_.x);
        break;
      }
      Move(members, -1);
      curvature = std::max(kCurvatureGrowth * curvature, quadratic / squares);
    }
    for (const Index j : members) summary_.support += static_cast<Index>(point_.x[j] != 0);
  }

  double Excess(Index block) const {
    const UnitSlope slope = g_.grouped()->SlopeOfUnit(terms_, block, slopes_);
    return slope.size - slope.weight * slope_at_zero_;
  }

  // Moves the Hessian's displacement by `sign` times the block's step d. For a positive sign, it
  // returns d'Qd.
  double Move(const Subspace& members, double sign) {
    double quadratic = 0;
    for (Index k = 0; k < from_.size(); ++k) {
      const double move = sign * (to_[k] - from_[k]);
      if (move == 0) continue;
      const double gained = sign > 0 && k > 0 ? Slope(members[k]) - slopes_[k] : 0;
      quadratic += move * (2 * gained + diagonal_[members[k]] * move);
      hessian_.Move(members[k], move);
    }
    return quadratic;
  }

  const ModelRequest& request_;
  const Regularizer& g_;
  const PenaltyTerms& terms_;
  Surrogate surrogate_;
  double slope_at_zero_;
  double least_entering_;
  LocalHessian& hessian_;
  const Vector& diagonal_;
  ModelPoint& point_;
  // Its `residual` is a sum of squares until `Run` ends.
  SweepSummary summary_;
  // The present block's values before and after its step, and its slopes.
  Vector from_;
  Vector to_;
  Vector slopes_;
};

}  // namespace

SweepSummary Sweep(const ModelRequest& request, const Subspace& coordinates, double least_entering,
                   LocalHessian& hessian, ModelPoint& point) {
  return Sweeper(request, least_entering, hessian, point).Run(coordinates);
}

}  // namespace scnpg
