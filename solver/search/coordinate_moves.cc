#include <cmath>

#include <utility>
#include "solver/search/moves.h"
#include "solver/search/partner_scan.h"

namespace scnpg {
namespace {

using Eigen::ArrayXd;

class CoordinatePrices {
 public:
  explicit CoordinatePrices(const MoveRequest& request)
      : request_(request),
        t_(request.tableau.entries()),
        terms_(request.g.terms()),
        x_(request.at.x),
        slopes_(request.at.slopes),
        penalty_(request.g.Linearize(x_)),
        curvatures_(t_.diagonal()),
        rises_((terms_.upper.array() > 0).cast<double>()),
        falls_((terms_.lower.array() < 0).cast<double>()) {}

  Move Cheapest() && {
    const Subspace members = Where(x_.size(), [&](Index i) { return x_[i] != 0 && Movable(i); });
    SetEntryCosts(members);
    if (request_.g.FreeSlots(x_) > 0) {
      for (Index j = 0; j < x_.size(); ++j) {
        if (entry_costs_[j] < kInfinity)
          ConsiderEntry(Move::kNone, 0, j, slopes_[j], curvatures_[j]);
      }
    }
    for (const Index i : members) ConsiderLeaving(i);
    return std::move(best_);
  }

 private:
  bool Movable(Index j) const { return terms_.factors[j] > 0 && !request_.tabu[j]; }

  // Only one partner of each member is priced in full. It is chosen by its gain in h, less an entry
  // cost that approximates its penalty by that of a coefficient of typical size.
  void SetEntryCosts(const Subspace& members) {
    const double usual = members.empty() ? 0 : Gather(x_, members).cwiseAbs().mean();
    entry_costs_ = penalty_.shape->Value(usual, penalty_.lambda) * terms_.factors;
    entry_cost_error_ = request_.g.traits().is_cardinality ? 0 : entry_costs_.maxCoeff();
    entry_costs_ += request_.fees.array();
    for (Index j = 0; j < x_.size(); ++j) {
      if (x_[j] != 0 || !Movable(j)) entry_costs_[j] = kInfinity;
    }
  }

  double PenaltyOf(Index i) const {
    const double tilt = penalty_.tilt.size() > 0 ? penalty_.tilt[i] : 0;
    return terms_.factors[i] * penalty_.shape->Value(std::abs(x_[i]), penalty_.lambda) +
           tilt * x_[i];
  }

  void ConsiderLeaving(Index i) {
    const double tangent = -slopes_[i] * x_[i] - PenaltyOf(i) - request_.fees[i];
    // A member is held if it lies at a bound, or if its column depends linearly on the others.
    if (!request_.tableau.free(i)) {
      const double drop = tangent + curvatures_[i] * x_[i] * x_[i] / 2;
      Consider(i, Move::kNone, 0, drop);
      ConsiderSwaps(i, drop, -x_[i], 0);
      return;
    }
    const double inverse = 1 / curvatures_[i];
    const double push = x_[i] * inverse;
    const double drop = tangent - x_[i] * push / 2;
    Consider(i, Move::kNone, 0, drop);
    ConsiderEntry(i, drop, i, slopes_[i] + push, -inverse);
    ConsiderSwaps(i, drop, push, inverse);
  }

  void ConsiderSwaps(Index i, double drop, double push, double inverse) {
    const PartnerScan scan{
        x_.size(),     slopes_.data(), curvatures_.data(), request_.tableau.least_pivots().data(),
        rises_.data(), falls_.data(),  entry_costs_.data()};
    const Index j =
        scan.Run(t_.col(i).data(), push, inverse, drop - best_.change - entry_cost_error_);
    if (j < 0) return;
    const double link = t_(j, i);
    ConsiderEntry(i, drop, j, slopes_[j] + push * link, curvatures_[j] - inverse * link * link);
  }

  void ConsiderEntry(Index out, double drop, Index j, double slope, double curvature) {
    const double descent_rate = std::abs(slope);
    if (!(curvature > request_.tableau.least_pivots()[j])) return;
    if (drop - descent_rate * descent_rate / (2 * curvature) >= best_.change) return;
    const auto [size, change] = PriceEntry(penalty_, terms_.factors[j], descent_rate, curvature,
                                           slope < 0 ? terms_.upper[j] : -terms_.lower[j]);
    // A unit that only comes back to where it was has not moved.
    if (out == j && !(drop + change + request_.fees[j] < -request_.margin &&
                      std::abs(size / std::abs(x_[j]) - 1) > 0.5))
      return;
    Consider(out, j, std::copysign(size, -slope), drop + change + request_.fees[j]);
  }

  void Consider(Index out, Index in, double entry, double change) {
    if (change < best_.change) best_ = {out, in, Vector::Constant(1, entry), change};
  }

  const MoveRequest& request_;
  Eigen::Block<const DenseMatrix> t_;
  const PenaltyTerms& terms_;
  const Vector& x_;
  const Vector& slopes_;
  Surrogate penalty_;
  ArrayXd curvatures_;
  // As in `PartnerScan`.
  ArrayXd rises_;
  ArrayXd falls_;
  // The cost is infinite for a coordinate that may not enter.
  ArrayXd entry_costs_;
  // The most by which an entry cost can overstate a penalty.
  double entry_cost_error_ = 0;
  Move best_;
};

}  // namespace

Move CheapestCoordinateMove(const MoveRequest& request) {
  return CoordinatePrices(request).Cheapest();
}

}  // namespace scnpg
