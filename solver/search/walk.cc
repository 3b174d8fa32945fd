#include "solver/search/walk.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

namespace scnpg {
namespace {

// The tabu tenures: for how many moves a unit stays as a move has left it. They are used in turn,
// since any single tenure lets the walk cycle.
constexpr std::array<int, 7> kTenures = {2, 4, 1, 6, 3, 2, 5};
// A move is followed by at most so many steps towards the minimum on its support. They end once one
// gains less than this share of what the move changed.
constexpr int kMostSettlingSteps = 4;
constexpr double kSettled = 0.05;
// Where h is far from its quadratic model, this many moves in a row may fail to give their
// predicted gain.
constexpr int kMostSetbacks = 2;
// The tableau's rounding errors are below this share of the highest value on the way.
constexpr double kTableauAccuracy = 1e-9;

class Walker {
 public:
  Walker(Neighbourhood& neighbourhood, Position start, const Vector& fees, const WalkLimits& limits)
      : neighbourhood_(neighbourhood),
        tableau_(neighbourhood.tableau()),
        g_(neighbourhood.penalty()),
        fees_(fees),
        limits_(limits),
        margin_(limits.margin),
        at_(std::move(start)),
        first_objective_(at_.objective()),
        tabu_until_(at_.x.size()) {
    at_.fees = FeesAt(at_.x);
    best_.position = at_;
  }

  WalkResult Run(const Interrupt& interrupt) && {
    int64_t idle = 0;
    int setbacks = 0;
    while (steps_ < limits_.most_moves && setbacks <= kMostSetbacks && !interrupt.requested()) {
      const Move move = Choose(idle == 0 && setbacks == 0, idle < limits_.patience);
      if (move.change == kInfinity) break;
      if (!Take(move)) {
        ++setbacks;
      } else if (at_.cost() < best_.position.cost() - margin_ &&
                 at_.objective() < first_objective_ - margin_) {
        best_ = {at_, moves_};
        idle = setbacks = 0;
      } else if (++idle > limits_.patience) {
        break;
      }
    }
    return std::move(best_);
  }

 private:
  // From the lowest point so far, any move that goes downhill is allowed.
  Move Choose(bool at_lowest, bool may_climb) const {
    std::vector<bool> tabu(at_.x.size());
    const auto cheapest = [&] {
      const MoveRequest request{tableau_, g_, at_, tabu, fees_, margin_};
      return g_.grouped() != nullptr ? CheapestBlockMove(request) : CheapestCoordinateMove(request);
    };
    if (at_lowest) {
      Move move = cheapest();
      if (move.change < -margin_ || (may_climb && steps_ == 0)) return move;
      if (!may_climb) return {};
    }
    for (size_t k = 0; k < tabu.size(); ++k) tabu[k] = tabu_until_[k] > steps_;
    Move move = cheapest();
    return move.change < -margin_ || may_climb ? move : Move();
  }

  // Takes a move. If it was predicted to gain and does not, this undoes it and returns false.
  bool Take(const Move& move) {
    const Position before = at_;
    if (move.out != Move::kNone) Place(move.out, {});
    if (move.in != Move::kNone) Place(move.in, move.entry);
    ReturnToBounds();
    Evaluate();
    Settle(before.objective());
    ++steps_;
    for (const Index unit : {move.out, move.in}) {
      if (unit != Move::kNone)
        tabu_until_[unit] = steps_ + kTenures[(steps_ + unit) % kTenures.size()];
    }
    const double change = at_.cost() - before.cost();
    if (change < (move.change < -margin_ ? 0 : kInfinity)) {
      margin_ = std::max(margin_, kTableauAccuracy * std::abs(change));
      ++moves_;
      return true;
    }
    at_ = before;
    neighbourhood_.Align(at_.x);
    return false;
  }

  // Gives a unit the values, or 0 if there are none, while the free coordinates adapt.
  void Place(Index leader, const Vector& values) {
    const std::span<const Index> unit = g_.UnitStartingAt(leader);
    for (const Index i : unit) {
      if (tableau_.free(i)) tableau_.Pivot(i);
    }
    const Subspace places(unit.begin(), unit.end());
    const Vector to = values.size() > 0 ? values : Vector::Zero(std::ssize(places));
    Push(places, to - Gather(at_.x, places));
    Scatter(to, places, at_.x);
    neighbourhood_.Align(at_.x);
  }

  void ReturnToBounds() {
    const PenaltyTerms& terms = g_.terms();
    for (Index i = 0; i < at_.x.size(); ++i) {
      const double inside = std::clamp(at_.x[i], terms.lower[i], terms.upper[i]);
      if (inside == at_.x[i] || !tableau_.free(i)) continue;
      tableau_.Pivot(i);
      Push({i}, Vector::Constant(1, inside - at_.x[i]));
      at_.x[i] = inside;
      // That may have pushed an earlier coordinate out of its bounds, so the loop starts again.
      i = -1;
    }
  }

  // Changes the slopes of free coordinates and the values of held ones by u, as in tableau.h.
  void Push(const Subspace& places, const Vector& u) { Push(places, u, tableau_.Times(places, u)); }
  void Push(const Subspace& places, const Vector& u, const Vector& image) {
    const Vector given = Embed(u, places, image.size());
    for (Index i = 0; i < image.size(); ++i) {
      const bool free = tableau_.free(i);
      const double step = free ? -image[i] : given[i];
      const double turn = free ? given[i] : image[i];
      at_.smooth += step * (at_.slopes[i] + turn / 2);
      at_.x[i] += step;
      at_.slopes[i] += turn;
    }
  }

  void Evaluate() {
    if (!neighbourhood_.quadratic()) neighbourhood_.Measure(at_);
    at_.penalty = g_.Value(at_.x);
    at_.fees = FeesAt(at_.x);
  }

  double FeesAt(const Vector& x) const { return (x.array() != 0).select(fees_, 0).sum(); }

  // Each step minimizes the quadratic plus the penalty's tangent at the present point.
  void Settle(double origin) {
    if (neighbourhood_.quadratic() && g_.traits().is_cardinality) return;
    if (!std::isfinite(at_.objective())) return;
    double length = 1;
    for (int steps = 0; steps < kMostSettlingSteps; ++steps) {
      const Position before = at_;
      if (!StepOnFace(length)) return;
      Evaluate();
      const double gain = before.objective() - at_.objective();
      if (gain > 0) {
        neighbourhood_.Align(at_.x);
        if (gain < kSettled * std::abs(at_.objective() - origin)) return;
      } else {
        at_ = before;
        length /= 3;
      }
    }
  }

  // Returns false if there is nothing to gain. The step ends where a coordinate meets a kink or a
  // bound.
  bool StepOnFace(double length) {
    const Subspace face = Where(at_.x.size(), [&](Index i) { return tableau_.free(i); });
    const Vector u = -length * (Gather(at_.slopes, face) + g_.Gradient(at_.x, face));
    const Vector image = tableau_.Times(face, u);
    const Vector direction = -Gather(image, face);
    if (!(u.dot(direction) > margin_)) return false;
    const auto [edges, reaches] = g_.StopsAlong(at_.x, face, direction);
    Index first = 0;
    const double reach = g_.grouped() != nullptr ? kInfinity : reaches.minCoeff(&first);
    Push(face, std::min(reach, 1.0) * u, std::min(reach, 1.0) * image);
    if (reach <= 1) at_.x[face[first]] = edges[first];
    return true;
  }

  Neighbourhood& neighbourhood_;
  Tableau& tableau_;
  const Regularizer& g_;
  const Vector& fees_;
  WalkLimits limits_;
  double margin_;
  Position at_;
  double first_objective_;
  WalkResult best_;
  // The moves that it has tried, and those that it has kept.
  int64_t steps_ = 0;
  int64_t moves_ = 0;
  std::vector<int64_t> tabu_until_;
};

}  // namespace

WalkResult Walk(Neighbourhood& neighbourhood, Position start, const Vector& fees,
                const WalkLimits& limits, const Interrupt& interrupt) {
  return Walker(neighbourhood, std::move(start), fees, limits).Run(interrupt);
}

}  // namespace scnpg
