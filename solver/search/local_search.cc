#include "solver/search/local_search.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "solver/base/scan.h"
#include "solver/search/fees.h"

namespace scnpg {
namespace {

// A solve to the default tolerance vouches for no more digits of F.
constexpr double kLeastGain = 1e-10;

// Work is counted in entries of the tableau or of the data, of which some million take a
// millisecond. It is never timed, so that results repeat.
struct Budget {
  // The budget of all moves is `work`, plus `passes` times the entries of the data.
  Index work;
  Index passes;
  // The budget of consecutive moves that reach no new low, and their greatest number. Uphill moves
  // pay on small problems, and on large ones they seldom find anything.
  Index climbing_work;
  Index most_climbs;
};
constexpr Budget kThorough{5'000'000, 4, 80'000, 40};
constexpr Budget kQuick{1'000'000, 1, 24'000, 5};
constexpr Index kLeastMoves = 3;
// The fixed work of a move, and the work of one row's loss apart from reading its columns.
constexpr Index kWorkOfMove = 2000;
constexpr Index kWorkOfRow = 30;
// How often a move reads the data if h is not quadratic, and how much dearer a block's move is.
constexpr Index kMeasurements = 4;
constexpr Index kWorkOfBlocks = 8;

// A quick search keeps its candidates until one in this many of the support's coordinates has
// changed.
constexpr Index kSupportPerChange = 8;
// After each quick search that gains less than this share of F, the pause grows by one search.
constexpr double kWorthwhileGain = 3e-4;
constexpr int kLongestPause = 3;

}  // namespace

bool LocalSearch::Suits(const Objective& objective) {
  return objective.regularizer().shaped() && !objective.regularizer().convex();
}

LocalSearch::LocalSearch(const Objective& objective, const AutoSettings& settings,
                         double null_value, const Interrupt& interrupt)
    : objective_(&objective),
      interrupt_(&interrupt),
      null_value_(null_value),
      candidates_(objective, settings),
      neighbourhood_(objective, interrupt) {}

double LocalSearch::Margin(const Point& point) const {
  return kLeastGain * std::abs(point.objective()) + 8 * objective_->ObjectiveNoise(point) +
         kEpsilon * std::abs(null_value_);
}

std::optional<LocalSearch::Proposal> LocalSearch::Propose(Point& point, bool thorough) {
  if (!thorough && pause_left_-- > 0) return std::nullopt;
  const Subspace wanted = Wanted(point, thorough);
  if (wanted.empty()) return std::nullopt;
  Position start = neighbourhood_.MoveTo(point, wanted);
  const double value = start.objective();
  const WalkLimits limits = Limits(point, thorough);
  const Vector fees =
      Fees(neighbourhood_, start.x, GainBeyondChance(*objective_, point, null_value_));
  const WalkResult walk = Walk(neighbourhood_, std::move(start), fees, limits, *interrupt_);

  // If zero is always stationary, the descent misses features that only the search can let in.
  const bool needed =
      objective_->regularizer().traits().zero_always_stationary ||
      value - walk.position.objective() > kWorthwhileGain * std::abs(point.objective());
  pause_ = pause_left_ = needed ? 0 : std::min(pause_ + 1, kLongestPause);
  if (walk.moves == 0) return std::nullopt;

  Point found;
  found.x = neighbourhood_.Lift(walk.position.x);
  objective_->Evaluate(found);
  if (!(found.objective() < point.objective() - limits.margin)) {
    neighbourhood_.Forget();
    return std::nullopt;
  }
  objective_->Differentiate(found);
  return {{std::move(found), walk.moves}};
}

Subspace LocalSearch::Wanted(Point& point, bool thorough) {
  Subspace support = Nonzeros(point.x);
  Subspace changed;
  std::ranges::set_symmetric_difference(chosen_for_, support, std::back_inserter(changed));
  Subspace known = neighbourhood_.members();
  if (thorough || known.empty() || kSupportPerChange * std::ssize(changed) > std::ssize(support)) {
    chosen_for_ = std::move(support);
    return candidates_.At(point);
  }
  std::ranges::sort(known);
  Subspace wanted;
  std::ranges::set_union(known, objective_->regularizer().NotAtKink(point.x),
                         std::back_inserter(wanted));
  return std::ssize(wanted) <= kLargestNeighbourhood ? wanted : known;
}

WalkLimits LocalSearch::Limits(const Point& point, bool thorough) const {
  const Index size = neighbourhood_.tableau().size();
  const LinearModel* const model = AsLinearModel(objective_->smooth());
  const Index rows = model != nullptr ? model->fit().rows() : objective_->size();
  Index work = kWorkOfMove + size * size;
  if (objective_->regularizer().grouped() != nullptr) work *= kWorkOfBlocks;
  if (!neighbourhood_.quadratic())
    work += kMeasurements * rows * (size + kWorkOfRow * objective_->layout().outputs);

  const Budget& budget = thorough ? kThorough : kQuick;
  const Index entries = model != nullptr ? model->design().matrix().nonzeros() : 0;
  return {.margin = Margin(point),
          .patience = std::min(budget.climbing_work / work, budget.most_climbs),
          .most_moves = kLeastMoves + (budget.work + budget.passes * entries) / work};
}

}  // namespace scnpg
